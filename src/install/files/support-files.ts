import { existsSync, readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { rulesPath } from '../../pcp/pmlogger/rewrite.js';
import { setting } from '../../pcp/setting.js';
import type { Installable } from '../catalog/catalog.js';
import type { InstallPaths } from './paths.js';
import { packageFolder } from './program.js';
import { readReceipt } from '../rollback/receipt.js';
import { isPackaged } from './system-package.js';

/** Expands folders and $PCP_ variables, and leaves out the files that a system package owns. */
export function sourcesByDestination(supportFiles: NonNullable<Installable['supportFiles']>): Map<string, string> {
  return new Map(
    supportFiles.flatMap(([place, source]) => {
      const folder = place.replace(/^\$(\w+)/, (_, variable: string) => setting(variable));
      const path = join(packageFolder, source);
      const files = statSync(path).isDirectory() ? readdirSync(path).map((name) => join(path, name)) : [path];
      return files.map((file) => [join(folder, basename(file)), file] as const).filter(([to]) => !isPackaged(to));
    }),
  );
}

/** Deletes those of an agent's files that no other installed agent has too. */
export function deleteSupportFiles(paths: InstallPaths, agentFolder: string, files: readonly string[]): void {
  if (files.length === 0) return;
  const others = readdirSync(paths.agents)
    .map((name) => join(paths.agents, name))
    .filter((folder) => folder !== agentFolder);
  const needed = others.flatMap((folder) => readReceipt(folder)?.files ?? []);
  // Recorded archives still need the pmlogrewrite rules after the agent is removed.
  const kept = [...needed, rulesPath('dm')];
  for (const file of files) if (!kept.includes(file) && !isPackaged(file)) rmSync(file, { force: true });
}

/** Deletes only folders with our name, because PCP's own may be empty too. */
export function deleteEmptyFolders(files: readonly string[]): void {
  for (const folder of new Set(files.map(dirname))) {
    if (basename(folder).includes('dmstats') && existsSync(folder) && readdirSync(folder).length === 0)
      rmdirSync(folder);
  }
}
