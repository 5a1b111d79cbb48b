import { counter, family, fixed, gauge, text } from '../../../pmda/index.js';
import type { Family, Labels, Metric as Declaration, Request } from '../../../pmda/index.js';
import type { MetricIds } from '../numbering/numbering.js';
import type { Label } from '../text/series.js';
import type { Instance, Metric } from './metric.js';
import { sanitizeName } from './names.js';

const NUMERIC = { counter, instant: gauge, discrete: fixed };
const LABEL_NAME = /^[a-zA-Z]\w{0,254}$/;

/** What a metric's family needs of its source. */
export interface SourceContext {
  readonly name: string;
  readonly branch: string;
  readonly labels: Labels;
  /** Resolves once the metrics' rows are fresh enough for the request. */
  readonly refresh: (request: Request, metric: string) => Promise<void>;
}

// libpcp would refuse a whole set for one name that it does not allow.
function allowed(labels: readonly Label[]): Labels {
  const sanitized = labels
    .filter(([name]) => /\W/.test(name))
    .map(([name, value]): Label => [sanitizeName(name).replace(/\W/g, '_'), value]);
  return Object.fromEntries([...sanitized, ...labels].filter(([name]) => LABEL_NAME.test(name)));
}

function declarationOf({ description }: Metric, item: number, labels: Labels): Declaration<Instance | undefined> {
  const { type, semantics, help, details, wasCounter } = description;
  const units = description.units === 'none' ? 'none' : { custom: description.units };
  if (type === 'string') {
    const options = { semantics: semantics === 'discrete' ? semantics : 'instant', units, details, labels } as const;
    return text(item, help, (row) => row?.value as string | undefined, options);
  }
  const valueOf = (row: Instance | undefined): number | undefined => row?.value as number | undefined;
  const declare = NUMERIC[semantics](item, units, help, valueOf, { type, details, labels });
  return wasCounter ? (name) => ({ ...declare(name), wasCounter }) : declare;
}

/** Each metric has instances of its own, and so is a family by itself. */
export function familyOf(metric: Metric, { cluster, item, serial }: MetricIds, source: SourceContext): Family {
  const name = `${source.branch}.${metric.description.leaf}`;
  const labels = { ...source.labels, source: source.name, ...(metric.isSingular && allowed(metric.firstLabels)) };
  // The family has the source's name, so that a failure is logged once and not for each metric.
  const basics = { name: source.name, cluster, metrics: { [name]: declarationOf(metric, item, labels) } };
  const { description } = metric;
  // If the scrape changed the descriptor, the new values must not be served under the old one.
  const read = (request: Request): Promise<readonly Instance[]> =>
    source.refresh(request, name).then(() => (metric.description === description ? metric.rows : []));
  if (metric.isSingular) return family({ ...basics, read: (request) => read(request).then((rows) => rows[0]) });
  return family<Instance>({
    ...basics,
    read,
    indom: {
      serial,
      help: `The series of ${name}`,
      name: (row) => row.name,
      number: (row) => row.number,
      labels: (row) => ({ ...allowed(row.labels), instname: `${row.number} ${row.identity}` }),
    },
  });
}
