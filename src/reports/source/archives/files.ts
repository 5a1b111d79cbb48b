import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const FILE_NAME = /^(.+)\.(meta|index|0|[1-9]\d*)(?:\.(xz|lzma|bz2|bz|gz|Z|z|zst))?$/;

export interface ArchiveFile {
  readonly path: string;
  /** The suffix of its compression, such as "xz". */
  readonly compression?: string;
}

/** The files that share one base name. */
export interface ArchiveFiles {
  readonly base: string;
  meta?: ArchiveFile;
  index?: ArchiveFile;
  readonly volumes: Map<number, ArchiveFile>;
}

function byBaseName(folder: string): Map<string, ArchiveFiles> {
  const archives = new Map<string, ArchiveFiles>();
  // An uncompressed file sorts last and wins, because its compressed copy may be half written.
  for (const name of readdirSync(folder).sort().reverse()) {
    const [, base, part, compression] = FILE_NAME.exec(name) ?? [];
    if (base === undefined) continue;
    const files: ArchiveFiles = archives.get(base) ?? { base: join(folder, base), volumes: new Map() };
    archives.set(base, files);
    const file = { path: join(folder, name), compression };
    if (part === 'meta' || part === 'index') files[part] = file;
    else files.volumes.set(Number(part), file);
  }
  return archives;
}

// A rotated log, such as pmlogger.log.1, is named like a volume.
function isArchive({ base, meta, index, volumes }: ArchiveFiles): boolean {
  return meta !== undefined || index !== undefined || (volumes.has(0) && !base.endsWith('.log'));
}

/** The archives of a folder, or the one that a base name or any of its files names. Throws if there is none. */
export function archiveFilesAt(path: string): ArchiveFiles[] {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    const found = [...byBaseName(path).values()].filter(isArchive).reverse();
    if (found.length === 0) throw new Error('the folder holds no archive');
    return found;
  }
  const [archives, name] = [byBaseName(dirname(path)), basename(path)];
  const files = archives.get(name) ?? archives.get(FILE_NAME.exec(name)?.[1] ?? '');
  if (!files) throw new Error('there is no such archive or folder');
  return [files];
}

export function volumesInOrder({ volumes }: ArchiveFiles): [number, ArchiveFile][] {
  return [...volumes].sort(([one], [other]) => one - other);
}
