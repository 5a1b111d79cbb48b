import { entriesOf, runsFrom } from './pmcd-conf.js';
import { liesIn, subtreesOf } from './pmns.js';
import type { Receipt } from './receipt.js';

/** What an agent needs for itself in pmcd. */
export interface Claim {
  readonly name: string;
  readonly domain: number;
  readonly roots: readonly string[];
  readonly folder: string;
}

export interface Takeover {
  /** The agent of the same name and domain that has to make way. */
  readonly displaced: Receipt['displaced'];
  /** Roots in the domain that the new agent does not serve. */
  readonly lostRoots: string[];
}

/** What granting the claim would cost. Throws where it would cost an unrelated agent, which pmdaproc.sh would drop. */
export function weighClaim({ name, domain, roots, folder }: Claim, conf: string, namespace: string): Takeover {
  const entries = entriesOf(conf);
  const rival = entries.find((entry) => (entry.name === name) !== (entry.domain === domain));
  if (rival) {
    throw new Error(
      `the agent "${rival.name}" holds domain ${rival.domain} in pmcd.conf, and "${name}" needs domain ${domain} ` +
        'and its name to itself: remove that agent first',
    );
  }
  const present = subtreesOf(namespace);
  const taken = present.find((subtree) => roots.includes(subtree.root) && !liesIn(subtree, domain));
  if (taken) throw new Error(`the names under "${taken.root}" belong to another agent: remove that agent first`);

  const subtrees = present.filter((subtree) => liesIn(subtree, domain));
  const entry = entries.find((candidate) => candidate.domain === domain && !runsFrom(candidate, folder));
  return {
    displaced: entry && { entry, subtrees },
    lostRoots: subtrees.map(({ root }) => root).filter((root) => !roots.includes(root)),
  };
}
