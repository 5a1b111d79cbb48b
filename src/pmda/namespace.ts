import type { Agent } from './agent.js';
import { Catalog } from './catalog.js';
import { pmidParts } from './identifiers.js';

function branchText(catalog: Catalog, branch: string, children: Set<string>): string {
  const lines = [...children].map((child) => {
    const metric = catalog.byName.get(`${branch}.${child}`);
    return metric ? `    ${child} ${pmidParts(metric.pmid).join(':')}` : `    ${child}`;
  });
  return `${branch} {\n${lines.join('\n')}\n}\n`;
}

/** The PMNS text of each root of an agent's names. It is empty for a root that the agent resolves at run time. */
export function namespaceOf(agent: Agent): Map<string, string> {
  const catalog = new Catalog(agent);
  const roots = new Map<string, string>();
  for (const [branch, children] of catalog.branches) {
    const root = branch.split('.', 1)[0]!;
    roots.set(root, (roots.get(root) ?? '') + branchText(catalog, branch, children));
  }
  if (agent.changing) roots.set(agent.changing.root, '');
  return roots;
}
