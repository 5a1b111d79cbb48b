import { NameTree } from '../metrics/names.js';
import type { Source } from './source.js';

/** Warns of metrics hidden by an earlier source's, which can happen when one source's name is below another's. */
export function reportNameClashes(sources: readonly Source[]): void {
  const branches = new Set(sources.map(({ branch }) => branch));
  const nested = new Set<string>();
  for (const branch of branches) {
    for (const { index } of branch.matchAll(/\./g)) {
      if (branches.has(branch.slice(0, index))) nested.add(branch).add(branch.slice(0, index));
    }
  }
  const tree = new NameTree();
  for (const { branch, families, stats } of sources) {
    const names = nested.has(branch) ? families.map(({ metrics }) => metrics[0]!.name) : [];
    const lost = names.filter((name) => !tree.tryAdd(name));
    stats.warnings = lost.map((name) => `${name} clashes with a name of another source`);
  }
}
