import { agentEntries, runsFrom } from '../../pcp/pmcd/conf.js';
import { belongsToDomain, parseSubtrees } from '../../pcp/pmns/text.js';
import type { Receipt } from '../rollback/receipt.js';

/** What must be unique to an agent under pmcd. */
export interface AgentIdentity {
  readonly name: string;
  readonly domain: number;
  readonly roots: readonly string[];
  readonly folder: string;
}

export interface Takeover {
  /** The agent of the same name and domain, which the new one replaces. */
  readonly displaced: Receipt['displaced'];
  /** Roots in the domain that the new agent does not serve. */
  readonly lostRoots: string[];
}

/** Throws on a conflict with an unrelated agent, which pmdaproc.sh would drop without asking. */
export function planTakeover(
  { name, domain, roots, folder }: AgentIdentity,
  conf: string,
  namespace: string,
): Takeover {
  const entries = agentEntries(conf);
  const conflicting = entries.find((entry) => (entry.name === name) !== (entry.domain === domain));
  if (conflicting) {
    throw new Error(
      `the agent "${conflicting.name}" holds domain ${conflicting.domain} in pmcd.conf, and "${name}" needs domain ${domain} ` +
        'and its name to itself: remove that agent first',
    );
  }
  const present = parseSubtrees(namespace);
  const taken = present.find((subtree) => roots.includes(subtree.root) && !belongsToDomain(subtree, domain));
  if (taken) throw new Error(`the names under "${taken.root}" belong to another agent: remove that agent first`);

  const subtrees = present.filter((subtree) => belongsToDomain(subtree, domain));
  const entry = entries.find((candidate) => candidate.domain === domain && !runsFrom(candidate, folder));
  return {
    displaced: entry && { entry, subtrees },
    lostRoots: subtrees.map(({ root }) => root).filter((root) => !roots.includes(root)),
  };
}
