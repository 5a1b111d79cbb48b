import { existsSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { catalog } from './catalog/catalog.js';
import { deleteUnusedFiles } from './files/home.js';
import { recoverFromKilledRun } from './rollback/killed-run.js';
import { installPaths, installedAgents, type InstallPaths } from './files/paths.js';
import { withLock } from './rollback/lock.js';
import { addSubtrees, deleteRoots } from '../pcp/pmns/edit.js';
import { passOnOriginalConf } from './pmcd/original-conf.js';
import { agentEntries, runsFrom, isSameExceptOrder, withEntry, type AgentEntry } from '../pcp/pmcd/conf.js';
import { restorePmcdOnFailure } from './rollback/pmcd.js';
import { isPmcdRunning, reloadPmcd } from '../pcp/pmcd/control.js';
import { readReceipt, type Receipt } from './rollback/receipt.js';
import { replaceFile } from './rollback/snapshot.js';
import { deleteEmptyFolders, deleteSupportFiles } from './files/support-files.js';
import { announceLoggerExit, loggersThatWillExit, swapBack } from './swap/swap.js';
import { runTool } from '../pcp/tools.js';
import { agentAnswers } from './pmcd/agent-check.js';
import { transact } from './rollback/transaction.js';

/** The agent that has been installed over ours, if any. */
export function findSuccessor(paths: InstallPaths, name: string, { domain }: Receipt): AgentEntry | undefined {
  return agentEntries(readFileSync(paths.pmcdConf, 'utf8')).find(
    (entry) => (entry.name === name || entry.domain === domain) && !runsFrom(entry, join(paths.agents, name)),
  );
}

/** Takes the agent out of pmcd, running or not, and puts back the one that it displaced. */
export async function remove(name: string): Promise<void> {
  process.umask(0o022);
  const paths = installPaths();
  const folder = join(paths.agents, name);
  await withLock(paths.lock, async () => {
    await recoverFromKilledRun(paths);
    const receipt = readReceipt(folder);
    if (!receipt) {
      console.log(`The ${name} agent of pcp-dmstats is not installed; nothing was changed.`);
      return;
    }
    const successor = findSuccessor(paths, name, receipt);
    if (successor) {
      console.log(`Another "${successor.name}" agent has taken this one's place in pmcd, and stays.`);
    } else {
      console.log(`Taking the ${name} agent out of pmcd ...`);
      const restorable = withoutDeletedStockAgent(receipt);
      const exitingLoggers = await loggersThatWillExit(name, restorable.displaced);
      await unregister(paths, folder, restorable);
      await reportDisplaced(paths, restorable);
      exitingLoggers.forEach(announceLoggerExit);
    }
    await swapBack(paths, name, receipt, successor !== undefined);
    const installable = await catalog.get(name)?.();
    for (const message of (await installable?.afterRemoval?.()) ?? []) console.log(message);
    deleteSupportFiles(paths, folder, receipt.files);
    deleteEmptyFolders(receipt.files);
    rmSync(folder, { recursive: true });
    passOnOriginalConf(paths, folder, receipt.originalConf);
    deleteUnusedFiles(paths);
    console.log(`The ${name} agent of pcp-dmstats is removed.`);
  });
}

/** Removes the bundled agents; a custom agent is removed only by name. */
export async function removeAll(): Promise<void> {
  const installed = installedAgents(installPaths());
  if (installed.length === 0) console.log('pcp-dmstats is not installed; nothing was changed.');
  const ours = installed.filter((name) => catalog.has(name));
  if (ours.length > 0) console.log(`No agent was named, so all of pcp-dmstats's are removed: ${ours.join(', ')}.`);
  for (const name of installed) {
    if (catalog.has(name)) await remove(name);
    else console.log(`Your own agent "${name}" stays until you run "pcp dmstats remove ${name}".`);
  }
}

/** PCP 7 has no JSON agent, so its upgrade deletes the one that was displaced. */
function withoutDeletedStockAgent(receipt: Receipt): Receipt {
  const entry = receipt.displaced?.entry;
  const lost = entry?.line.split(/\s+/).find((word) => /^\/.*\/pmda[^/]+$/.test(word) && !existsSync(word));
  if (lost === undefined) return receipt;
  console.log(`The stock ${entry!.name} agent is not put back: ${lost} is gone.`);
  return { ...receipt, displaced: undefined };
}

function unregister(paths: InstallPaths, folder: string, receipt: Receipt): Promise<void> {
  const { domain, roots, displaced, originalConf } = receipt;
  return transact(async (transaction) => {
    const beginPmcdChange = restorePmcdOnFailure(transaction, paths, domain, roots);
    beginPmcdChange();
    await runTool(join(folder, 'register'), ['pmdaRemove'], folder);
    await deleteRoots(paths.namespace, roots);
    transaction.throwIfInterrupted();

    let conf = readFileSync(paths.pmcdConf, 'utf8');
    if (agentEntries(conf).some((entry) => entry.domain === domain)) {
      throw new Error(`pmcd would not run without the agent: see pmcd.log in ${paths.logs}`);
    }
    if (displaced) {
      await addSubtrees(paths.namespace, displaced.subtrees);
      conf = withEntry(conf, displaced.entry);
    }
    // Byte for byte where nothing else has changed, so that the package manager sees an untouched file.
    replaceFile(realpathSync(paths.pmcdConf), isSameExceptOrder(conf, originalConf) ? originalConf : conf);
    await reloadPmcd();
  });
}

async function reportDisplaced(paths: InstallPaths, { domain, displaced }: Receipt): Promise<void> {
  if (!displaced) return;
  const { entry, subtrees } = displaced;
  if (!(await isPmcdRunning()) || (await agentAnswers(domain, subtrees))) {
    console.log(`The stock ${entry.name} agent is back.`);
  } else {
    console.warn(`Warning: the stock ${entry.name} agent is back in pmcd.conf but does not answer: see ${paths.logs}.`);
  }
}
