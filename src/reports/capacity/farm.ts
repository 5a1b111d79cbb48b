import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Findings, Store } from './findings.js';
import { byUrgency } from './thresholds.js';

function entriesOf(path: string): string[] | undefined {
  try {
    return readdirSync(path).sort();
  } catch {
    return undefined;
  }
}

function holdsArchives(entries: readonly string[] | undefined): boolean {
  return entries?.some((name) => /\.meta(\.\w+)?$/.test(name)) ?? false;
}

function hostFoldersIn(path: string): string[] {
  const entries = entriesOf(path);
  if (!entries || holdsArchives(entries)) return [];
  return entries
    .map((name) => join(path, name))
    .filter((folder) => {
      // One that may not be read is a host to complain of, and not to pass over.
      try {
        return holdsArchives(readdirSync(folder));
      } catch (error) {
        return (error as NodeJS.ErrnoException).code === 'EACCES';
      }
    });
}

/** What the -a options name, as one list of archives for each host. `hostOf` opens an archive, and may throw. */
export function archivesByHost(lists: readonly string[], hostOf: (archives: string) => string): string[] {
  const paths = lists.flatMap((list) => list.split(','));
  const hosts = new Map<string, string[]>();
  for (const path of paths) {
    const farm = hostFoldersIn(path);
    for (const folder of farm) hosts.set(folder, [folder]);
    if (farm.length > 0) continue;
    let host = path;
    try {
      if (paths.length > 1) host = `host ${hostOf(path)}`;
    } catch {
      // It stands alone, and its turn will tell what is wrong with it.
    }
    hosts.set(host, [...(hosts.get(host) ?? []), path]);
  }
  return Array.from(hosts.values(), (archives) => archives.join());
}

export interface RankedStore {
  readonly findings: Findings;
  readonly store: Store;
}

/** The stores of all hosts, with the most urgent first. */
export function ranked(hosts: readonly Findings[]): RankedStore[] {
  return hosts
    .flatMap((findings) => findings.stores.map((store) => ({ findings, store })))
    .sort((one, other) => byUrgency(one.store, other.store));
}
