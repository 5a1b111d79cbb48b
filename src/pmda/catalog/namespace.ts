import type { Agent } from '../declare/agent.js';
import { ancestorsOf, Catalog, namesOf } from './catalog.js';
import { pmidParts } from './identifiers.js';

/**
 * The branches that the agent resolves itself, to keep live aliases out of listings. Each must also hold a listed
 * metric, because pmcd treats an empty branch as a metric.
 */
function dynamicBranches({ byPmid }: Catalog): Set<string> {
  const metrics = [...byPmid.values()];
  const listed = metrics.flatMap(namesOf);
  const branchOf = (alias: string): string => {
    const branch = ancestorsOf(alias).findLast((above) => listed.some((name) => name.startsWith(`${above}.`)));
    if (!branch?.includes('.'))
      throw new Error(`${alias}: a live alias must share a branch below the root with a metric`);
    return branch;
  };
  return new Set(metrics.flatMap(({ declaration }) => declaration.liveAliases ?? []).map(branchOf));
}

function branchText(catalog: Catalog, branch: string, children: Set<string>, dynamic: Set<string>): string {
  const lines = [...children].map((child) => {
    if (dynamic.has(`${branch}.${child}`)) return `    ${child} ${catalog.agent.domain}:*:*`;
    const metric = catalog.byName.get(`${branch}.${child}`);
    return metric ? `    ${child} ${pmidParts(metric.pmid).join(':')}` : `    ${child}`;
  });
  return `${branch} {\n${lines.join('\n')}\n}\n`;
}

/** The PMNS text of each root of an agent's names. It is empty for a root that the agent resolves at run time. */
export function namespaceOf(agent: Agent): Map<string, string> {
  const catalog = new Catalog(agent);
  const roots = new Map<string, string>();
  const dynamic = dynamicBranches(catalog);
  for (const [branch, children] of catalog.branches) {
    if ([...ancestorsOf(branch), branch].some((above) => dynamic.has(above))) continue;
    const root = branch.split('.', 1)[0]!;
    roots.set(root, (roots.get(root) ?? '') + branchText(catalog, branch, children, dynamic));
  }
  if (agent.changing) roots.set(agent.changing.root, '');
  return roots;
}
