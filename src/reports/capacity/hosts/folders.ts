import { readdirSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { archivesIn, hostOf, type ArchiveSummary } from '../../source/source.js';

const ARCHIVE_FILE = /^(.+)\.(?:meta|index|\d+)(?:\.(?:xz|lzma|bz2?|gz|[zZ]|zst))?$/;
const LOGGER_FILE = /^(pmlogger.*\.log.*|Latest)$/;
/** pmlogger_check and pmlogger_daily keep their own logs at the top of a farm. */
const FARM_FILE = /^pmlogger_(check|daily|janitor|farm)/;

/** A farm may sort its hosts into folders, such as by site. */
const DEEPEST_HOST = 3;

/** The archives that seem to be of one host. */
export interface HostArchives {
  /** What to call the host if they cannot be read. */
  readonly name: string;
  /** Empty for a host that has a folder but no archive. */
  readonly paths: string[];
  /** Whether they lie loose in the farm's top folder, so that no logger is expected to add to them. */
  readonly isStray?: boolean;
}

function entriesOf(path: string): string[] | 'forbidden' | undefined {
  try {
    return readdirSync(path).sort();
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EACCES' ? 'forbidden' : undefined;
  }
}

function archivesAmong(entries: readonly string[]): string[] {
  const bases = entries.filter((name) => !/\.log\b/.test(name)).map((name) => ARCHIVE_FILE.exec(name)?.[1]);
  return [...new Set(bases.filter((base) => base !== undefined))];
}

function hasLogger(entries: readonly string[]): boolean {
  return entries.some((name) => LOGGER_FILE.test(name) && !FARM_FILE.test(name));
}

/** Keyed by real path, so that a link to a host's folder does not count as a second host. */
function hostFoldersIn(path: string, entries: readonly string[], depth = 1): Map<string, HostArchives> {
  const hosts = new Map<string, HostArchives>();
  let isFarm = false;
  for (const name of entries.filter((each) => !each.startsWith('.') && each !== 'lost+found')) {
    const folder = join(path, name);
    const inner = entriesOf(folder);
    if (!inner) continue;
    // A folder without read permission counts as a host, so that the error is reported.
    const isRead = inner === 'forbidden' || archivesAmong(inner).length > 0;
    if (isRead || inner.length === 0 || hasLogger(inner)) {
      isFarm ||= inner.length > 0;
      hosts.set(realpathSync(folder), { name, paths: isRead ? [folder] : [] });
    } else if (depth < DEEPEST_HOST) {
      for (const [real, host] of hostFoldersIn(folder, inner, depth + 1)) {
        isFarm = true;
        hosts.set(real, host);
      }
    }
  }
  return isFarm ? hosts : new Map<string, HostArchives>();
}

function summariesOf(paths: readonly string[]): readonly ArchiveSummary[] {
  try {
    return archivesIn(paths.join());
  } catch {
    return [];
  }
}

/** Archives that run side by side under two names are of two hosts, and not of one that was renamed. */
function splitByHost(host: HostArchives): HostArchives[] {
  const bases = host.paths.flatMap(basesAt);
  const all = bases.length > 1 ? summariesOf(host.paths) : [];
  const newest = all.toSorted((one, other) => other.last - one.last)[0];
  const own = all.filter((archive) => archive.host === newest?.host);
  const overlaps = ({ first, last }: ArchiveSummary): boolean =>
    own.some((each) => each.first < last && first < each.last);
  const names = new Set(all.filter((archive) => !own.includes(archive) && overlaps(archive)).map((each) => each.host));
  if (names.size === 0) return [host];
  const pathsOf = (isOf: (name: string) => boolean): string[] =>
    all.filter((each) => isOf(each.host)).map(({ path }) => path);
  const otherHosts = [...names].map((name) => ({ name, paths: pathsOf((each) => each === name), isStray: true }));
  // Unreadable archives stay with the host, so that they are reported when it is read.
  const unread = bases.filter((base) => !all.some(({ path }) => path === base));
  return [{ ...host, paths: [...pathsOf((each) => !names.has(each)), ...unread] }, ...otherHosts];
}

function basesAt(path: string): string[] {
  const entries = entriesOf(path);
  return Array.isArray(entries) ? archivesAmong(entries).map((base) => join(path, base)) : [];
}

function labelOf(path: string): string | undefined {
  try {
    return hostOf(path);
  } catch {
    // The error is reported later, when the archive is read.
    return undefined;
  }
}

function byLabel(paths: readonly string[]): HostArchives[] {
  const hosts = new Map<string, HostArchives>();
  for (const path of paths) {
    const label = labelOf(path);
    const key = label === undefined ? path : `host ${label}`;
    if (!hosts.has(key)) hosts.set(key, { name: label ?? basename(path), paths: [] });
    hosts.get(key)!.paths.push(path);
  }
  return [...hosts.values()];
}

/** Empty for a path that has no folders of hosts. */
function farmAt(path: string): HostArchives[] {
  const entries = entriesOf(path);
  if (!Array.isArray(entries)) return [];
  const hosts = [...hostFoldersIn(path, entries).values()];
  const atTop = basesAt(path);
  if (hosts.length === 0 || atTop.length === 0) return hosts;
  const labels = hosts.map(({ paths: [folder] }) => folder && labelOf(folder));
  const strays = byLabel(atTop).filter(({ name, paths }) => {
    const owner = hosts[labels.indexOf(name)];
    owner?.paths.push(...paths);
    return !owner;
  });
  return [...hosts, ...strays.map((stray) => ({ ...stray, isStray: !hasLogger(entries) }))];
}

/** The archives that the -a options name, grouped by host. */
export function archivesByHost(lists: readonly string[]): HostArchives[] {
  const paths = [...new Set(lists.flatMap((list) => list.split(',')))];
  const farms = paths.map((path) => farmAt(path));
  const others = paths.filter((_, index) => farms[index]!.length === 0);
  if (paths.length === 1 && others.length === 1) return splitByHost({ name: basename(paths[0]!), paths });
  return [...farms.flat(), ...byLabel(others)].flatMap(splitByHost);
}
