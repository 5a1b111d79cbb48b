import type { Column, Recipe, RepeatableAnswer, RepeatSource } from '../../native/pmda.js';
import type { RequestContext } from '../read/request-context.js';
import { log } from '../runtime/log.js';
import type { FamilyFetch, FetchPlan } from './fetch-plan.js';

type Columns = readonly (Column | number)[];

const lastSources = new WeakMap<FetchPlan, RepeatSource['source']>();

function isComplete({ reader }: RequestContext, { family, positions }: FamilyFetch, columns: Columns): boolean {
  // Saving an instance's number is tried again at each reading of the event loop's.
  if (family.indom && reader.instanceDomain(family.indom.serial).hasUnsaved) return false;
  return positions.every((position) => typeof columns[position] !== 'number');
}

/**
 * Adds what the addon needs to repeat the answer, if that is possible and likely to pay. It repeats either all the
 * families that have a source or none, so that they still share one reading. `rows` has those of each family's columns.
 */
export function repeatableAnswer(
  context: RequestContext,
  plan: FetchPlan,
  rows: ReadonlyMap<FamilyFetch, readonly unknown[]>,
  columns: Columns,
): RepeatableAnswer | undefined {
  const { repeatable } = plan;
  const offered = repeatable[0]?.family.repeatSource?.(context);
  if (!offered || log.debugging) return undefined;
  const { source, baseline } = offered;
  // Recipes cost more than one answer, so they are made only for a source that has lasted since the same fetch before.
  if (lastSources.get(plan) !== source) return void lastSources.set(plan, source);
  const recipes = new Array<Recipe | undefined>(columns.length);
  for (const familyFetch of repeatable) {
    const { family, metrics, positions } = familyFetch;
    const hasSameSource = family.repeatSource?.(context)?.source === source;
    if (!hasSameSource || !isComplete(context, familyFetch, columns)) return undefined;
    for (const [at, { declaration }] of metrics.entries()) {
      if (!declaration.recipe) return undefined;
      recipes[positions[at]!] = declaration.recipe(rows.get(familyFetch)!);
    }
  }
  const families = repeatable.map(({ metrics }) => metrics[0]!.pmid);
  // Copied, because the next reading may begin before the addon has this answer.
  return { columns, recipes, families, source, baseline: baseline.slice() };
}
