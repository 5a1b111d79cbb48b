import { counter, family, fixed, gauge, text } from '../../../pmda/index.js';
import type { Family, Labels, Metric as Declaration, Request } from '../../../pmda/index.js';
import type { Place } from '../numbers.js';
import type { Label } from '../text/series.js';
import type { Instance, Metric } from './metric.js';

const NUMERIC = { counter, instant: gauge, discrete: fixed };
const LABEL_NAME = /^[a-zA-Z]\w{0,254}$/;

/** What a metric's family needs of its source. */
export interface Feed {
  readonly name: string;
  readonly labels: Labels;
  /** Resolves once the metrics' rows are fresh enough for the request. */
  readonly refresh: (request: Request, wantsValues: boolean) => Promise<void>;
}

// libpcp would refuse a whole set for one name that it does not allow.
function allowed(labels: readonly Label[]): Labels {
  return Object.fromEntries(labels.filter(([name]) => LABEL_NAME.test(name)));
}

function declarationOf({ description }: Metric, item: number, labels: Labels): Declaration<Instance | undefined> {
  const { type, semantics, help, details } = description;
  const units = description.units === 'none' ? 'none' : { custom: description.units };
  if (type === 'string') {
    const options = { semantics: semantics === 'discrete' ? semantics : 'instant', units, details, labels } as const;
    return text(item, help, (row) => row?.value as string | undefined, options);
  }
  return NUMERIC[semantics](item, units, help, (row) => row?.value as number | undefined, { type, details, labels });
}

/** Each metric has instances of its own, and so is a family by itself. */
export function familyOf(metric: Metric, { cluster, item, serial }: Place, feed: Feed): Family {
  const name = `openmetrics.${feed.name}.${metric.description.leaf}`;
  const labels = { ...feed.labels, source: feed.name, ...(metric.isSingular && allowed(metric.firstLabels)) };
  // Under the source's name, so that its failure is logged once and not for each metric.
  const basics = { name: feed.name, cluster, metrics: { [name]: declarationOf(metric, item, labels) } };
  const refresh = (request: Request): Promise<void> => feed.refresh(request, request.wants(name));
  if (metric.isSingular) return family({ ...basics, read: (request) => refresh(request).then(() => metric.rows[0]) });
  return family<Instance>({
    ...basics,
    read: (request) => refresh(request).then(() => metric.rows),
    indom: {
      serial,
      help: `The series of ${name}`,
      name: (row) => row.name,
      number: (row) => row.number,
      labels: (row) => ({ ...allowed(row.labels), instname: `${row.number} ${row.identity}` }),
    },
  });
}
