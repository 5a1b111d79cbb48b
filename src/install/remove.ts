import { existsSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { catalog } from './catalog.js';
import { sweepHome } from './home.js';
import { hostLayout, type Layout } from './layout.js';
import { exclusively } from './lock.js';
import { addSubtrees, deleteRoots } from './namespace-edit.js';
import { entriesOf, runsFrom, sameButForOrder, withEntry } from './pmcd-conf.js';
import { keepPmcd } from './pmcd-rollback.js';
import { agentAnswers, pmcdRuns, reloadPmcd } from './pmcd.js';
import { readReceipt, type Receipt } from './receipt.js';
import { replaceFile } from './snapshot.js';
import { deleteEmptyFolders, deleteSupportFiles } from './support-files.js';
import { runTool } from './tool.js';
import { transact } from './transaction.js';

/** Takes the agent out of pmcd, running or not, and puts back the one that it displaced. */
export async function remove(name: string): Promise<void> {
  process.umask(0o022);
  const layout = hostLayout();
  const folder = join(layout.agents, name);
  await exclusively(layout.lock, async () => {
    const receipt = readReceipt(folder);
    if (!receipt) {
      console.log(`The ${name} agent of pcp-dmstats is not installed; nothing was changed.`);
      return;
    }
    const successor = entriesOf(readFileSync(layout.pmcdConf, 'utf8')).find(
      (entry) => (entry.name === name || entry.domain === receipt.domain) && !runsFrom(entry, folder),
    );
    if (successor) {
      console.log(`Another "${successor.name}" agent has taken this one's place in pmcd, and stays.`);
    } else {
      console.log(`Taking the ${name} agent out of pmcd ...`);
      await unregister(layout, folder, receipt);
      await reportDisplaced(layout, receipt);
    }
    const installable = await catalog.get(name)?.();
    for (const message of (await installable?.afterRemoval?.()) ?? []) console.log(message);
    deleteSupportFiles(layout, folder, receipt.files);
    deleteEmptyFolders(receipt.files);
    rmSync(folder, { recursive: true });
    sweepHome(layout);
    console.log(`The ${name} agent of pcp-dmstats is removed.`);
  });
}

/** Removes each of the package's own agents. Those that others wrote on the library must be named. */
export async function removeAll(): Promise<void> {
  const { agents } = hostLayout();
  const installed = existsSync(agents) ? readdirSync(agents) : [];
  if (installed.length === 0) console.log('pcp-dmstats is not installed; nothing was changed.');
  for (const name of installed) {
    if (catalog.has(name)) await remove(name);
    else console.log(`Your own agent "${name}" stays until you run "pcp dmstats remove ${name}".`);
  }
}

function unregister(layout: Layout, folder: string, receipt: Receipt): Promise<void> {
  const { domain, roots, displaced, originalConf } = receipt;
  return transact(async (transaction) => {
    const changingPmcd = keepPmcd(transaction, layout, domain, roots);
    changingPmcd();
    await runTool(join(folder, 'register'), ['pmdaRemove'], folder);
    await deleteRoots(layout.namespace, roots);
    transaction.checkpoint();

    let conf = readFileSync(layout.pmcdConf, 'utf8');
    if (entriesOf(conf).some((entry) => entry.domain === domain)) {
      throw new Error(`pmcd would not run without the agent: see pmcd.log in ${layout.logs}`);
    }
    if (displaced) {
      await addSubtrees(layout.namespace, displaced.subtrees);
      conf = withEntry(conf, displaced.entry);
    }
    // Byte for byte where nothing else has changed, so that the package manager sees an untouched file.
    replaceFile(realpathSync(layout.pmcdConf), sameButForOrder(conf, originalConf) ? originalConf : conf);
    await reloadPmcd();
  });
}

async function reportDisplaced(layout: Layout, { domain, displaced }: Receipt): Promise<void> {
  if (!displaced) return;
  const { entry, subtrees } = displaced;
  if (!(await pmcdRuns()) || (await agentAnswers(domain, subtrees))) {
    console.log(`The stock ${entry.name} agent is back.`);
  } else {
    console.warn(
      `Warning: the stock ${entry.name} agent is back in pmcd.conf but does not answer: see ${layout.logs}.`,
    );
  }
}
