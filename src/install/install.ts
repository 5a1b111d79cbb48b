import { lstatSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { subtreesFor, writeAgentFolder } from './files/agent-folder.js';
import type { Installable } from './catalog/catalog.js';
import { closeEarlierCopies } from './catalog/custom-agent.js';
import { planTakeover, type Takeover } from './pmcd/takeover.js';
import { installSharedFiles, deleteUnusedFiles } from './files/home.js';
import { recoverFromKilledRun } from './rollback/killed-run.js';
import { updateLaunchers } from './files/launchers.js';
import { installPaths, type InstallPaths } from './files/paths.js';
import { withLock } from './rollback/lock.js';
import { addSubtrees, deleteRoots } from '../pcp/pmns/edit.js';
import { agentEntries, runsFrom, isSameExceptOrder, withoutDomain } from '../pcp/pmcd/conf.js';
import { restorePmcdOnFailure } from './rollback/pmcd.js';
import { isPmcdRunning, startsAgentsAsRoot } from '../pcp/pmcd/control.js';
import { packageFolder } from './files/program.js';
import { readReceipt, writeReceipt } from './rollback/receipt.js';
import { replaceFile } from './rollback/snapshot.js';
import { deleteSupportFiles, sourcesByDestination } from './files/support-files.js';
import { announceLoggerExit, finishSwap, loggersThatWillExit, prepareSwap } from './swap/swap.js';
import { runTool } from '../pcp/tools.js';
import { agentAnswers } from './pmcd/agent-check.js';
import { transact } from './rollback/transaction.js';

/** Puts the agent under pmcd, or leaves everything as it was. */
export async function install(installable: Installable): Promise<void> {
  process.umask(0o022);
  const paths = installPaths();
  await withLock(paths.lock, async () => {
    await recoverFromKilledRun(paths);
    if (!(await isPmcdRunning())) {
      throw new Error('pmcd is not running: start it ("systemctl start pmcd" or "service pmcd start") and try again');
    }
    await installAgent(paths, installable);
    deleteUnusedFiles(paths);
    closeEarlierCopies(paths);
  });
}

async function installAgent(paths: InstallPaths, offered: Installable): Promise<void> {
  const { name, domain } = offered.description;
  const folder = join(paths.agents, name);
  const conf = readFileSync(paths.pmcdConf, 'utf8');
  const earlier = readReceipt(folder);
  const entry = agentEntries(conf).find((each) => each.domain === domain && each.name === name);
  const inherited = offered.inherit?.({
    entry,
    isOurs: entry !== undefined && runsFrom(entry, folder),
    receipt: earlier,
  });
  const installable = inherited ? { ...offered, description: inherited.description } : offered;
  const subtrees = subtreesFor(installable.description);
  const roots = subtrees.map(({ root }) => root);
  const takeover = planTakeover({ name, domain, roots, folder }, conf, readFileSync(paths.namespace, 'utf8'));
  const files = sourcesByDestination(installable.supportFiles ?? []);
  const exitingLoggers = await loggersThatWillExit(name, takeover.displaced);
  announceTakeover(name, takeover);

  await transact(async (transaction) => {
    const beginPmcdChange = restorePmcdOnFailure(transaction, paths, domain, roots);

    console.log(`Copying the program to ${paths.home} ...`);
    const node = await installSharedFiles(transaction, paths, packageFolder);
    for (const path of files.keys()) transaction.makeFolder(dirname(path));
    transaction.backUp(folder, ...files.keys(), ...(earlier?.files ?? []));
    transaction.makeFolder(folder);
    writeAgentFolder(folder, { program: paths.program, node }, installable, inherited?.args);
    deleteSupportFiles(paths, folder, earlier?.files.filter((path) => !files.has(path)) ?? []);
    for (const [to, from] of files) replaceFile(to, readFileSync(from));
    for (const [to, from] of Object.entries(installable.userFiles ?? {})) {
      const path = join(paths.userConfig, to);
      if (lstatSync(path, { throwIfNoEntry: false })) continue;
      transaction.makeFolder(dirname(path));
      transaction.backUp(path);
      replaceFile(path, readFileSync(join(packageFolder, from)));
    }
    const { displaced } = takeover;
    // A killed Install may have deleted the displaced agent's names and left its line.
    const isResumed = earlier?.isUnfinished && earlier.displaced?.entry.line === displaced?.entry.line;
    const before = earlier && (!displaced || isResumed) ? earlier : { originalConf: conf, displaced };
    const receipt = { ...before, domain, roots, args: inherited?.args, files: [...files.keys()] };
    // Written before pmcd changes, so that Remove can undo even an Install that was killed.
    writeReceipt(folder, { ...receipt, isUnfinished: true });

    console.log(`Registering the ${name} agent with pmcd ...`);
    const mustRestart = !(await startsAgentsAsRoot());
    if (mustRestart) console.log("PCP's root agent is not running, so pmcd must restart to start this one as root.");
    await prepareSwap(transaction, paths, name, displaced);
    beginPmcdChange();
    const intended = updateLaunchers(transaction, paths, node, name);
    await deleteRoots(paths.namespace, [...takeover.lostRoots, ...roots]);
    await addSubtrees(paths.namespace, subtrees.slice(1));
    transaction.throwIfInterrupted();
    await runTool(join(folder, 'register'), ['pmdaInstall', mustRestart ? 'restart' : 'reload'], folder);
    transaction.throwIfInterrupted();

    // pmdaproc.sh reports success even when the agent has died, or when it has put the old pmcd.conf back.
    const written = readFileSync(paths.pmcdConf, 'utf8');
    if (!isSameExceptOrder(withoutDomain(written, domain), withoutDomain(intended, domain))) {
      throw new Error(`${paths.pmcdConf} was not written whole, or was edited meanwhile: see whether its disk is full`);
    }
    const listed = agentEntries(written).some((entry) => runsFrom(entry, folder));
    if (!listed || !(await agentAnswers(domain, subtrees))) {
      throw new Error(`the ${name} agent does not answer pmcd: see pmcd.log and ${name}.log* in ${paths.logs}`);
    }
    writeReceipt(folder, { ...receipt, isUnfinished: undefined });
  });
  exitingLoggers.forEach(announceLoggerExit);
  finishSwap(name);
  console.log(`The ${name} agent is installed and answers. Try "pminfo -f ${roots[0]}".`);
}

function announceTakeover(name: string, { displaced, lostRoots }: Takeover): void {
  if (displaced && lostRoots.length > 0) {
    // A later PCP may add a family that we lack.
    console.warn(`Warning: the stock ${name} agent's ${lostRoots.join(', ')} will be gone until Remove puts it back.`);
  } else if (displaced) {
    console.log(`Taking the place of the stock ${name} agent, which Remove puts back.`);
  }
}
