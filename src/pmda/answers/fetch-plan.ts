import type { FetchRequest, IndomProfile } from '../../native/pmda.js';
import type { Catalog, CatalogMetric } from '../catalog/catalog.js';
import type { Family } from '../declare/family.js';

const NO_EXCEPTIONS = new Int32Array(0);
const MAX_PLANS = 16;

/** The part of a fetch that one family answers. */
export interface FamilyFetch {
  readonly family: Family;
  /** The profile where the client gave none. */
  readonly defaultProfile: IndomProfile;
  readonly metrics: CatalogMetric[];
  readonly positions: number[];
}

/** The part of a fetch that depends only on its PMIDs. */
export interface FetchPlan {
  readonly familyFetches: readonly FamilyFetch[];
  /** Those whose family has a source to repeat them from. */
  readonly repeatable: readonly FamilyFetch[];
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
  const all = [...familyFetches.values()];
  return { familyFetches: all, repeatable: all.filter(({ family }) => family.repeatSource), names };
}

export function planFor(catalog: Catalog, pmids: Uint32Array): FetchPlan {
  let known = plans.get(catalog);
  if (!known || known.size > MAX_PLANS) plans.set(catalog, (known = new Map<string, FetchPlan>()));
  const key = pmids.join();
  let plan = known.get(key);
  if (!plan) known.set(key, (plan = makePlan(catalog, pmids)));
  return plan;
}

export function profileOf(
  { defaultProfile: everyInstance }: FamilyFetch,
  { profiles, included }: FetchRequest,
): IndomProfile {
  const given = profiles.findLast(({ indom }) => indom === everyInstance.indom);
  return given ?? (included ? everyInstance : { ...everyInstance, included });
}
