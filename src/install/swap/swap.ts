import type { InstallPaths } from '../files/paths.js';
import { isPmcdRunning } from '../../pcp/pmcd/control.js';
import type { Receipt } from '../rollback/receipt.js';
import type { Transaction } from '../rollback/transaction.js';
import { archiveFolders, configurationsNaming } from '../../pcp/pmlogger/config.js';
import { requestRewrite, rulesPath } from '../../pcp/pmlogger/rewrite.js';
import { loggersRecording, startNewArchive, type Logger } from '../../pcp/pmlogger/running.js';
import { putFlagsBack, setFlagsAside } from './need-install-flags.js';
import { ALIAS_NAME, dropRecordedAlias } from './recorded-alias.js';
import { correctedMetrics, deleteEmptyGaugeRules, turnGaugeRules, writeRulesForStock } from './rewrite-rules.js';
import { takeOverNumbers } from './stock-numbers.js';

// Keeps pmlogger's archives correct when one of our agents replaces the stock one, or the reverse.

/** pmlogger exits when the semantics of a metric change, before it writes another value. */
function willExit({ metrics }: Logger): boolean {
  return correctedMetrics().some((metric) => metrics.includes(metric));
}

/** Call before the swap, because a pmlogger with a short interval has exited by the time it is done. */
export async function loggersThatWillExit(name: string, displaced: Receipt['displaced']): Promise<Logger[]> {
  return name === 'dm' && displaced ? (await loggersRecording(['dmstats'])).filter(willExit) : [];
}

export function announceLoggerExit({ pid }: Logger): void {
  console.log(
    `pmlogger ${pid} ends at its first sample after the swap, because the two dm agents describe some metrics differently. ` +
      'systemd or pmlogger_check starts it again; start it yourself if it is not in a control file.',
  );
}

/** Call just before pmcd changes. */
export async function prepareSwap(
  transaction: Transaction,
  paths: InstallPaths,
  name: string,
  displaced: Receipt['displaced'],
): Promise<void> {
  setFlagsAside(transaction, paths, name);
  if (name === 'dm') transaction.onFailure(requestRewrite());
  if (name === 'openmetrics') {
    transaction.backUp(rulesPath(name));
    turnGaugeRules('instant');
  }
  if (displaced) await takeOverNumbers(transaction, displaced);
}

function migrateArchives(): void {
  const [configuration] = configurationsNaming(ALIAS_NAME);
  if (configuration !== undefined) {
    // New archives will have the alias too, so the earlier ones merge with them as they are.
    console.warn(
      `Warning: ${configuration} records ${ALIAS_NAME}, which keeps its archives from merging with the stock agent's. ` +
        'Write hist_bins there, restart pmlogger, and install again.',
    );
    return;
  }
  const count = archiveFolders().reduce((sum, folder) => sum + dropRecordedAlias(folder), 0);
  if (count > 0) console.log(`Archives that now merge with new ones, with hist.bins spelled hist_bins: ${count}.`);
}

/** Call once the agent answers, when no pmlogger can record the earlier one's names any more. */
export function finishSwap(name: string): void {
  if (name === 'dm') migrateArchives();
}

/** The stock agent numbers its instances in its own way, which a running pmlogger would not notice. */
async function startNewArchives(roots: readonly string[]): Promise<void> {
  for (const logger of await loggersRecording(roots)) {
    // It is left to exit, because pmlogger_daily does not rewrite the archives of a process that still runs.
    if (willExit(logger)) continue;
    if (startNewArchive(logger)) console.log(`pmlogger ${logger.pid} starts a new archive.`);
    else console.warn(`Warning: restart pmlogger ${logger.pid}, or it may file values under the wrong instances.`);
  }
}

/** Call once our agent is out of pmcd. `hasSuccessor` says that another had already taken its place. */
export async function swapBack(
  paths: InstallPaths,
  name: string,
  receipt: Receipt,
  hasSuccessor: boolean,
): Promise<void> {
  if (receipt.displaced && !hasSuccessor && (await isPmcdRunning())) await startNewArchives(receipt.roots);
  const isStockInstallPending = !hasSuccessor && putFlagsBack(paths, name);
  const isStockNext = receipt.displaced !== undefined || hasSuccessor || isStockInstallPending;
  if (name === 'openmetrics') {
    deleteEmptyGaugeRules();
    if (isStockNext) turnGaugeRules('counter');
  }
  if (name !== 'dm') return;
  if (isStockNext) writeRulesForStock();
  requestRewrite();
}
