import type { Column, FetchRequest, RepeatableAnswer } from '../../native/pmda.js';
import { messageOf } from '../../text/message.js';
import type { CatalogMetric } from '../catalog/catalog.js';
import { codeOf, codes } from '../declare/errors.js';
import { applyProfile, type Instances } from '../instances/instance-domain.js';
import type { RequestContext } from '../read/request-context.js';
import { log } from '../runtime/log.js';
import { columnOf } from './columns.js';
import { planFor, profileOf, type FamilyFetch } from './fetch-plan.js';
import { repeatableAnswer } from './repeat.js';

function columnOrError(context: RequestContext, metric: CatalogMetric, { rows, numbers }: Instances): Column | number {
  try {
    return columnOf(metric, rows, numbers);
  } catch (error) {
    context.reader.healthOf(metric.family).errors++;
    log.warn(`${metric.declaration.name}: ${messageOf(error)}`);
    return codeOf(error);
  }
}

export function answerFetch(
  context: RequestContext,
  request: FetchRequest,
): Promise<(Column | number)[] | RepeatableAnswer> {
  const plan = planFor(context.catalog, request.pmids);
  const { familyFetches, names } = plan;
  context.wantMetrics(names);
  const profiles = familyFetches.map((familyFetch) => {
    const profile = profileOf(familyFetch, request);
    const { family } = familyFetch;
    context.wantInstances(family, profile.included ? undefined : context.namesOf(family, profile.exceptions));
    return profile;
  });

  // Each family's columns are built as soon as it is read, so that this work overlaps the wait for slower families.
  const columns = new Array<Column | number>(request.pmids.length).fill(codes.PM_ERR_PMID);
  const rows = new Map<FamilyFetch, readonly unknown[]>();
  const fill = (familyFetch: FamilyFetch, index: number): Promise<void> => {
    const { family, metrics, positions } = familyFetch;
    return context.read(family).then(
      (all) => {
        const wanted = family.indom ? applyProfile(all, profiles[index]!) : all;
        rows.set(familyFetch, wanted.rows);
        for (let at = 0; at < positions.length; at++)
          columns[positions[at]!] = columnOrError(context, metrics[at]!, wanted);
      },
      (error) => positions.forEach((position) => (columns[position] = codeOf(error))),
    );
  };
  return Promise.all(familyFetches.map(fill)).then(() => repeatableAnswer(context, plan, rows, columns) ?? columns);
}
