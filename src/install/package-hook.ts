// Usage: package-hook.js upgrade|resume|remove. The scripts of the Debian and RPM packages run this.
import { existsSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../text/message.js';
import { catalog } from './catalog/catalog.js';
import { closeEarlierCopies } from './catalog/custom-agent.js';
import { updateLaunchers } from './files/launchers.js';
import { installSharedFiles, deleteUnusedFiles } from './files/home.js';
import { install } from './install.js';
import { installPaths, installedAgents, type InstallPaths } from './files/paths.js';
import { withLock } from './rollback/lock.js';
import { isPmcdRunning } from '../pcp/pmcd/control.js';
import { packageFolder } from './files/program.js';
import { readReceipt } from './rollback/receipt.js';
import { remove, findSuccessor } from './remove.js';
import { replaceFile } from './rollback/snapshot.js';
import { PACKAGED_COMMAND } from './files/system-package.js';
import { transact } from './rollback/transaction.js';

/** When pmcd starts, its rc script runs the Install beside this flag, and renames the flag if that fails. */
const NEED_INSTALL = '.NeedInstall';

function deferUpgrade({ home }: InstallPaths): void {
  const script = `#!/bin/sh\nexec '${process.execPath}' '${fileURLToPath(import.meta.url)}' resume\n`;
  replaceFile(join(home, 'Install'), script, 0o755);
  replaceFile(join(home, NEED_INSTALL), '');
}

function cancelDeferredUpgrade({ home }: InstallPaths): void {
  for (const name of existsSync(home) ? readdirSync(home) : []) {
    if (name === 'Install' || name.startsWith(NEED_INSTALL)) rmSync(join(home, name));
  }
}

/** Reinstalls each bundled agent that has not been replaced, going on after a failure. Returns whether all succeeded. */
async function reinstall(paths: InstallPaths): Promise<boolean> {
  // Updated separately, because a host may have only custom agents, which also use the shared copy.
  await withLock(paths.lock, async () => {
    await transact(async (transaction) => {
      updateLaunchers(transaction, paths, await installSharedFiles(transaction, paths, packageFolder));
    });
    deleteUnusedFiles(paths);
    closeEarlierCopies(paths);
  });
  let allSucceeded = true;
  for (const name of installedAgents(paths)) {
    try {
      const load = catalog.get(name);
      const receipt = readReceipt(join(paths.agents, name));
      if (!load || !receipt) continue;
      if (findSuccessor(paths, name, receipt)) console.log(`Another agent has taken the place of ${name}, and stays.`);
      else await install(await load());
    } catch (error) {
      console.error(`Warning: the ${name} agent was not upgraded: ${messageOf(error)}`);
      allSucceeded = false;
    }
  }
  return allSucceeded;
}

/** An agent that cannot be upgraded now must not stop the upgrade of the host. */
async function upgrade(paths: InstallPaths): Promise<void> {
  warnIfShadowed(paths);
  if (installedAgents(paths).length === 0) {
    console.log('To put the dm agent under pmcd, run "pcp-dmstats install".');
    return;
  }
  // Deferred first, so that the upgrade still happens if this process is killed.
  deferUpgrade(paths);
  if (!(await isPmcdRunning())) console.log('pmcd is not running. The agents will be upgraded when it starts.');
  else if (await reinstall(paths)) cancelDeferredUpgrade(paths);
  else console.error('This is tried again when pmcd next starts. To try now, run "pcp-dmstats install AGENT".');
}

/** A command that npm put in /usr/local/bin would go on running another version. */
function warnIfShadowed({ pathLink, command }: InstallPaths): void {
  const isSameFile = (path: string): boolean => existsSync(path) && realpathSync(path) === realpathSync(pathLink);
  if (!existsSync(pathLink) || [command, PACKAGED_COMMAND].some(isSameFile)) return;
  console.warn(
    `Warning: ${pathLink} comes before the package's command on PATH. ` +
      'Delete it, or run "npm uninstall -g pcp-dmstats" if npm put it there.',
  );
}

/** Goes on after a failure, which leaves that agent running from its copy. Returns whether all succeeded. */
async function removeBundledAgents(paths: InstallPaths): Promise<boolean> {
  cancelDeferredUpgrade(paths);
  let allSucceeded = true;
  for (const name of installedAgents(paths)) {
    try {
      if (catalog.has(name)) await remove(name);
      else console.log(`Your own agent "${name}" stays until you run "${paths.home}/Remove ${name}".`);
    } catch (error) {
      console.error(`Warning: the ${name} agent was not removed: ${messageOf(error)}`);
      allSucceeded = false;
    }
  }
  return allSucceeded;
}

try {
  process.umask(0o022);
  const paths = installPaths();
  const action = process.argv[2];
  if (action === 'upgrade') await upgrade(paths);
  else if (action === 'resume') process.exitCode = (await reinstall(paths)) ? 0 : 1;
  else if (action === 'remove') process.exitCode = (await removeBundledAgents(paths)) ? 0 : 1;
  else throw new Error('the argument must be upgrade, resume or remove');
} catch (error) {
  console.error(`pcp-dmstats: ${messageOf(error)}`);
  process.exitCode = 1;
}
