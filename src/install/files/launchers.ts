import { existsSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeLauncher } from './agent-folder.js';
import { installedAgents, type InstallPaths } from './paths.js';
import { flagsIfAccepted } from './node-flags.js';
import { launcherName, launcherScript, parseLauncher } from './scripts.js';
import { replaceFile } from '../rollback/snapshot.js';
import type { Transaction } from '../rollback/transaction.js';

/** The agent's launcher, under today's name or that of the first release. */
export function findLauncher({ agents }: InstallPaths, name: string): string | undefined {
  return [launcherName(name), `pmda${name}`].map((file) => join(agents, name, file)).find((path) => existsSync(path));
}

function updateLauncher(transaction: Transaction, paths: InstallPaths, name: string, node: string): void {
  const path = findLauncher(paths, name);
  const text = path ? readFileSync(path, 'utf8') : '';
  const launch = parseLauncher(text);
  if (!launch || text === launcherScript(name, { ...launch, node })) return;
  const folder = join(paths.agents, name);
  transaction.backUp(join(folder, launcherName(name)));
  const flags = launch.flags.flatMap((flag) => flagsIfAccepted([flag]));
  writeLauncher(folder, name, { node, flags, entry: launch.entry });
}

/**
 * The agents share one copy of the program, so installing one also updates the others' launchers and their lines in
 * pmcd.conf. Returns the new text of pmcd.conf.
 */
export function updateLaunchers(
  transaction: Transaction,
  paths: InstallPaths,
  node: string,
  installed?: string,
): string {
  const before = readFileSync(paths.pmcdConf, 'utf8');
  let conf = before;
  for (const name of installedAgents(paths)) {
    if (name !== installed) updateLauncher(transaction, paths, name, node);
    const old = join(paths.agents, name, `pmda${name}`);
    const current = join(paths.agents, name, launcherName(name));
    if (old === current || !existsSync(current)) continue;
    conf = conf.replaceAll(old, () => current);
    transaction.backUp(old);
    transaction.onSuccess(() => {
      rmSync(old, { force: true });
    });
  }
  if (conf !== before) replaceFile(realpathSync(paths.pmcdConf), conf);
  return conf;
}
