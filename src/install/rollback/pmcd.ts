import { readFileSync, realpathSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { confBackupPath } from './killed-run.js';
import type { InstallPaths } from '../files/paths.js';
import { agentEntries, withoutDomain } from '../../pcp/pmcd/conf.js';
import { isPmcdRunning, reloadPmcd } from '../../pcp/pmcd/control.js';
import { belongsToDomain, parseSubtrees } from '../../pcp/pmns/text.js';
import { agentAnswers } from '../pmcd/agent-check.js';
import { replaceFile, snapshot } from './snapshot.js';
import type { Transaction } from './transaction.js';

/**
 * Call this before any other step, so that pmcd is restored last, when the earlier program is back in place.
 * Call the returned function just before changing pmcd; until then, a failure leaves pmcd alone.
 */
export function restorePmcdOnFailure(
  transaction: Transaction,
  paths: InstallPaths,
  domain: number,
  roots: readonly string[],
): () => void {
  const conf = realpathSync(paths.pmcdConf);
  const restoreConf = snapshot(conf);
  // pmdaproc.sh keeps a file for each root beside the name space.
  const names = [realpathSync(paths.namespace), ...roots.map((root) => join(dirname(paths.namespace), root))];
  // pmnsadd leaves its draft behind if it cannot rename it.
  const restoreNames = [...names, `${paths.namespace}.new`].map(snapshot);
  const text = readFileSync(conf, 'utf8');
  const holder = agentEntries(text).find((entry) => entry.domain === domain);
  const subtrees = parseSubtrees(readFileSync(paths.namespace, 'utf8')).filter((subtree) =>
    belongsToDomain(subtree, domain),
  );
  let changed = false;
  const deleteBackup = (): void => {
    rmSync(confBackupPath(paths), { force: true });
  };

  transaction.onSuccess(deleteBackup);
  transaction.onFailure(async () => {
    if (!changed) return;
    try {
      // The line is taken out first, because pmcd does not restart an agent whose line is unchanged.
      replaceFile(conf, withoutDomain(text, domain));
      await reloadPmcd();
    } finally {
      restoreConf();
      for (const restore of restoreNames) restore();
    }
    await reloadPmcd();
    deleteBackup();
    if (holder && subtrees.length > 0 && (await isPmcdRunning()) && !(await agentAnswers(domain, subtrees))) {
      console.warn(`Warning: the earlier ${holder.name} agent is back but does not answer: see ${paths.logs}.`);
    }
  });
  return () => {
    replaceFile(confBackupPath(paths), text);
    changed = true;
  };
}
