import { readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Layout } from './layout.js';
import { entriesOf, withoutDomain } from './pmcd-conf.js';
import { agentAnswers, pmcdRuns, reloadPmcd } from './pmcd.js';
import { liesIn, subtreesOf } from './pmns.js';
import { replaceFile, snapshot } from './snapshot.js';
import type { Transaction } from './transaction.js';

/**
 * Has a failure put pmcd back as it is now. Call it before any other step, so that it is undone last and pmcd finds the
 * earlier program in place. Call the result just before changing pmcd; until then, a failure leaves pmcd alone.
 */
export function keepPmcd(
  transaction: Transaction,
  layout: Layout,
  domain: number,
  roots: readonly string[],
): () => void {
  const conf = realpathSync(layout.pmcdConf);
  const restoreConf = snapshot(conf);
  // pmdaproc.sh keeps a file for each root beside the name space.
  const names = [realpathSync(layout.namespace), ...roots.map((root) => join(dirname(layout.namespace), root))];
  const restoreNames = names.map(snapshot);
  const text = readFileSync(conf, 'utf8');
  const holder = entriesOf(text).find((entry) => entry.domain === domain);
  const subtrees = subtreesOf(readFileSync(layout.namespace, 'utf8')).filter((subtree) => liesIn(subtree, domain));
  let changed = false;

  transaction.onFailure(async () => {
    if (!changed) return;
    try {
      // pmcd keeps an agent running while its line stays the same, though the program behind it has changed.
      replaceFile(conf, withoutDomain(text, domain));
      await reloadPmcd();
    } finally {
      restoreConf();
      for (const restore of restoreNames) restore();
    }
    await reloadPmcd();
    if (holder && subtrees.length > 0 && (await pmcdRuns()) && !(await agentAnswers(domain, subtrees))) {
      console.warn(`Warning: the earlier ${holder.name} agent is back but does not answer: see ${layout.logs}.`);
    }
  });
  return () => {
    changed = true;
  };
}
