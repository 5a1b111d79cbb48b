import { readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Layout } from './layout.js';
import { withoutDomain } from './pmcd-conf.js';
import { reloadPmcd } from './pmcd.js';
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
  const vacated = withoutDomain(readFileSync(conf, 'utf8'), domain);
  let changed = false;

  transaction.onFailure(async () => {
    if (!changed) return;
    try {
      // pmcd keeps an agent running while its line stays the same, though the program behind it has changed.
      replaceFile(conf, vacated);
      await reloadPmcd();
    } finally {
      restoreConf();
      for (const restore of restoreNames) restore();
    }
    await reloadPmcd();
  });
  return () => {
    changed = true;
  };
}
