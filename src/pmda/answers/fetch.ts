import type { Column, FetchRequest, IndomProfile } from '../../native/pmda.js';
import { messageOf } from '../../text/message.js';
import type { Catalog, CatalogMetric } from '../catalog/catalog.js';
import { codeOf, codes } from '../declare/errors.js';
import type { Family } from '../declare/family.js';
import { applyProfile, type Instances } from '../instances/instance-domain.js';
import type { RequestContext } from '../read/request-context.js';
import { log } from '../runtime/log.js';
import { columnOf } from './columns.js';

const NO_EXCEPTIONS = new Int32Array(0);
const MAX_PLANS = 16;

function columnOrError(context: RequestContext, metric: CatalogMetric, { rows, numbers }: Instances): Column | number {
  try {
    return columnOf(metric, rows, numbers);
  } catch (error) {
    context.reader.healthOf(metric.family).errors++;
    log.warn(`${metric.declaration.name}: ${messageOf(error)}`);
    return codeOf(error);
  }
}

/** The part of a fetch that one family answers. */
interface FamilyFetch {
  readonly family: Family;
  /** The profile where the client gave none. */
  readonly defaultProfile: IndomProfile;
  readonly metrics: CatalogMetric[];
  readonly positions: number[];
}

/** The part of a fetch that depends only on its PMIDs. */
interface FetchPlan {
  readonly familyFetches: readonly FamilyFetch[];
  readonly names: ReadonlySet<string>;
}

/** Cached by PMID list, because a client repeats the same fetch. */
const plans = new WeakMap<Catalog, Map<string, FetchPlan>>();

function makePlan(catalog: Catalog, pmids: Uint32Array): FetchPlan {
  const familyFetches = new Map<Family, FamilyFetch>();
  const names = new Set<string>();
  pmids.forEach((pmid, position) => {
    const metric = catalog.byPmid.get(pmid);
    if (!metric) return;
    const { family, descriptor, declaration } = metric;
    const everyInstance = { indom: descriptor.indom, included: true, exceptions: NO_EXCEPTIONS };
    const familyFetch = familyFetches.get(family) ?? {
      family,
      defaultProfile: everyInstance,
      metrics: [],
      positions: [],
    };
    familyFetches.set(family, familyFetch);
    familyFetch.metrics.push(metric);
    familyFetch.positions.push(position);
    names.add(metric.declaredAs ?? declaration.name);
  });
  return { familyFetches: [...familyFetches.values()], names };
}

function planFor(catalog: Catalog, pmids: Uint32Array): FetchPlan {
  let known = plans.get(catalog);
  if (!known || known.size > MAX_PLANS) plans.set(catalog, (known = new Map<string, FetchPlan>()));
  const key = pmids.join();
  let plan = known.get(key);
  if (!plan) known.set(key, (plan = makePlan(catalog, pmids)));
  return plan;
}

function profileOf({ defaultProfile: everyInstance }: FamilyFetch, { profiles, included }: FetchRequest): IndomProfile {
  const given = profiles.findLast(({ indom }) => indom === everyInstance.indom);
  return given ?? (included ? everyInstance : { ...everyInstance, included });
}

export function answerFetch(context: RequestContext, request: FetchRequest): Promise<(Column | number)[]> {
  const { familyFetches, names } = planFor(context.catalog, request.pmids);
  context.wantMetrics(names);
  const profiles = familyFetches.map((familyFetch) => {
    const profile = profileOf(familyFetch, request);
    const { family } = familyFetch;
    context.wantInstances(family, profile.included ? undefined : context.namesOf(family, profile.exceptions));
    return profile;
  });

  // Each family's columns are built as soon as it is read, so that this work overlaps the wait for slower families.
  const columns = new Array<Column | number>(request.pmids.length).fill(codes.PM_ERR_PMID);
  const fill = ({ family, metrics, positions }: FamilyFetch, index: number): Promise<void> =>
    context.read(family).then(
      (all) => {
        const wanted = family.indom ? applyProfile(all, profiles[index]!) : all;
        for (let at = 0; at < positions.length; at++)
          columns[positions[at]!] = columnOrError(context, metrics[at]!, wanted);
      },
      (error) => positions.forEach((position) => (columns[position] = codeOf(error))),
    );
  return Promise.all(familyFetches.map(fill)).then(() => columns);
}
