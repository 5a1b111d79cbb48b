import { lstatSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { replaceableThrough } from '../system/ownership.js';
import { subtreesFor, writeAgentFolder } from './agent-folder.js';
import type { Installable } from './catalog.js';
import { weighClaim, type Takeover } from './claim.js';
import { furnishHome, sweepHome } from './home.js';
import { hostLayout, type Layout } from './layout.js';
import { exclusively } from './lock.js';
import { addSubtrees, deleteRoots } from './namespace-edit.js';
import { entriesOf, runsFrom } from './pmcd-conf.js';
import { keepPmcd } from './pmcd-rollback.js';
import { agentAnswers, pmcdRuns, startsAgentsAsRoot } from './pmcd.js';
import { packageFolder } from './program.js';
import { readReceipt, writeReceipt } from './receipt.js';
import { replaceFile } from './snapshot.js';
import { deleteSupportFiles, placesOf } from './support-files.js';
import { runTool } from './tool.js';
import { transact } from './transaction.js';

/** Puts the agent under pmcd, or leaves everything as it was. */
export async function install(installable: Installable): Promise<void> {
  if (!(await pmcdRuns())) {
    throw new Error('pmcd is not running: start it ("systemctl start pmcd" or "service pmcd start") and try again');
  }
  process.umask(0o022);
  const layout = hostLayout();
  await exclusively(layout.lock, async () => {
    await installAgent(layout, installable);
    sweepHome(layout);
  });
}

async function installAgent(layout: Layout, installable: Installable): Promise<void> {
  const { name, domain } = installable.description;
  const folder = join(layout.agents, name);
  const subtrees = subtreesFor(installable.description);
  const roots = subtrees.map(({ root }) => root);
  const conf = readFileSync(layout.pmcdConf, 'utf8');
  const takeover = weighClaim({ name, domain, roots, folder }, conf, readFileSync(layout.namespace, 'utf8'));
  const earlier = readReceipt(folder);
  const files = placesOf(installable.supportFiles ?? []);
  announce(name, takeover);

  await transact(async (transaction) => {
    const changingPmcd = keepPmcd(transaction, layout, domain, roots);

    console.log(`Copying the program to ${layout.home} ...`);
    furnishHome(transaction, layout, packageFolder);
    transaction.keep(folder, ...files.keys(), ...(earlier?.files ?? []));
    mkdirSync(folder, { recursive: true });
    writeAgentFolder(folder, layout.program, installable);
    deleteSupportFiles(layout, folder, earlier?.files ?? []);
    for (const [to, from] of files) {
      mkdirSync(dirname(to), { recursive: true });
      replaceFile(to, readFileSync(from));
    }
    for (const [to, from] of Object.entries(installable.userFiles ?? {})) {
      const path = join(layout.userConfig, to);
      if (lstatSync(path, { throwIfNoEntry: false })) continue;
      transaction.keep(path);
      mkdirSync(dirname(path), { recursive: true });
      replaceFile(path, readFileSync(join(packageFolder, from)));
    }
    // Before pmcd changes, so that Remove can undo even an Install that was killed.
    const { displaced } = takeover;
    const before = earlier && !displaced ? earlier : { originalConf: conf, displaced };
    writeReceipt(folder, { ...before, domain, roots, files: [...files.keys()] });

    console.log(`Registering the ${name} agent with pmcd ...`);
    const mustRestart = !(await startsAgentsAsRoot());
    if (mustRestart) console.log("PCP's root agent is not running, so pmcd must restart to start this one as root.");
    changingPmcd();
    await deleteRoots(layout.namespace, [...takeover.lostRoots, ...roots]);
    await addSubtrees(layout.namespace, subtrees.slice(1));
    transaction.checkpoint();
    await runTool(join(folder, 'register'), ['pmdaInstall', mustRestart ? 'restart' : 'reload'], folder);
    transaction.checkpoint();

    // pmdaproc.sh reports success even when the agent has died, or when it has put the old pmcd.conf back.
    const listed = entriesOf(readFileSync(layout.pmcdConf, 'utf8')).some((entry) => runsFrom(entry, folder));
    if (!listed || !(await agentAnswers(domain, subtrees))) {
      throw new Error(`the ${name} agent does not answer pmcd: see pmcd.log and ${name}.log* in ${layout.logs}`);
    }
  });
  console.log(`The ${name} agent is installed and answers. Try "pminfo -f ${roots[0]}".`);
}

function announce(name: string, { displaced, lostRoots }: Takeover): void {
  if (displaced && lostRoots.length > 0) {
    // A later PCP may add a family that we lack.
    console.warn(`Warning: the stock ${name} agent's ${lostRoots.join(', ')} will be gone until Remove puts it back.`);
  } else if (displaced) {
    console.log(`Taking the place of the stock ${name} agent, which Remove puts back.`);
  }
  const weakness = replaceableThrough(process.execPath);
  if (weakness !== undefined) {
    console.warn(
      `Warning: pmcd will run ${process.execPath} as root, and someone other than root can change ${weakness}. ` +
        'To close that gap, run Install again with a node that root alone can change.',
    );
  }
}
