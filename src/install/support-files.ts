import { existsSync, readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setting } from '../pmda/index.js';
import type { Installable } from './catalog.js';
import type { Layout } from './layout.js';
import { packageFolder } from './program.js';
import { readReceipt } from './receipt.js';

/** The source of each file, by where it goes. */
export function placesOf(supportFiles: NonNullable<Installable['supportFiles']>): Map<string, string> {
  return new Map(
    supportFiles.flatMap(([place, source]) => {
      const folder = place.replace(/^\$(\w+)/, (_, variable: string) => setting(variable));
      const path = join(packageFolder, source);
      const files = statSync(path).isDirectory() ? readdirSync(path).map((name) => join(path, name)) : [path];
      return files.map((file) => [join(folder, basename(file)), file] as const);
    }),
  );
}

/** Deletes those of an agent's files that no other installed agent has too. */
export function deleteSupportFiles(layout: Layout, agentFolder: string, files: readonly string[]): void {
  const others = readdirSync(layout.agents)
    .map((name) => join(layout.agents, name))
    .filter((folder) => folder !== agentFolder);
  const needed = others.flatMap((folder) => readReceipt(folder)?.files ?? []);
  for (const file of files) if (!needed.includes(file)) rmSync(file, { force: true });
}

/** Only folders that bear our name: PCP's own may be empty too. */
export function deleteEmptyFolders(files: readonly string[]): void {
  for (const folder of new Set(files.map(dirname))) {
    if (basename(folder).includes('dmstats') && existsSync(folder) && readdirSync(folder).length === 0)
      rmdirSync(folder);
  }
}
