import { execFileSync } from 'node:child_process';
import {
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  futimesSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
  writeSync,
  type Stats,
} from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { messageOf } from '../../text/message.js';

// The first release had pmlogger record two names for one metric, and pmlogextract merges no such archive with one that has a
// single name. pmlogrewrite cannot drop a name, but PCP ignores one that is repeated, and the two differ in one byte.

export const ALIAS_NAME = 'dmstats.histogram.hist.bins';
const NAME = lengthAndText('dmstats.histogram.hist_bins');
const ALIAS = lengthAndText(ALIAS_NAME);
const DIFFERENCE = ALIAS.lastIndexOf('.');
const METADATA = /\.meta(\.(xz|lzma|gz|bz2|zst))?$/;
const COMPRESSORS = new Map([
  ['.xz', 'xz'],
  ['.lzma', 'lzma'],
  ['.gz', 'gzip'],
  ['.bz2', 'bzip2'],
  ['.zst', 'zstd'],
]);
const MAX_BYTES = 1 << 30;

function lengthAndText(name: string): Buffer {
  return Buffer.from([0, 0, 0, name.length, ...Buffer.from(name)]);
}

/** Where the byte is that makes the alias differ, in a descriptor that has both names. */
function offsetOfDifference(metadata: Buffer): number | undefined {
  const last = metadata.indexOf(Buffer.concat([NAME, ALIAS]));
  if (last >= 0) return last + NAME.length + DIFFERENCE;
  const first = metadata.indexOf(Buffer.concat([ALIAS, NAME]));
  return first >= 0 ? first + DIFFERENCE : undefined;
}

function filter(program: string, option: string, input: Buffer): Buffer {
  return execFileSync(program, [option], { input, maxBuffer: MAX_BYTES, stdio: 'pipe' });
}

function replaceKeepingAttributes(path: string, content: Buffer, { uid, gid, mode, atime, mtime }: Stats): void {
  const draft = join(dirname(path), '.pcp-dmstats-draft');
  rmSync(draft, { force: true });
  const file = openSync(draft, 'wx', 0o600);
  try {
    writeFileSync(file, content);
    fchownSync(file, uid, gid);
    fchmodSync(file, mode & 0o777);
    futimesSync(file, atime, mtime);
    fsyncSync(file);
    renameSync(draft, path);
  } finally {
    closeSync(file);
    rmSync(draft, { force: true });
  }
}

/** Keeps the file's times, by which pmlogger_daily culls. Returns whether it had the alias. */
function dropAlias(path: string): boolean {
  const compressor = COMPRESSORS.get(extname(path));
  const file = openSync(path, constants.O_RDWR | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    const stats = fstatSync(file);
    if (!stats.isFile() || stats.size > MAX_BYTES) throw new Error('it is no regular file of at most 1 GiB');
    const metadata = compressor ? filter(compressor, '-dc', readFileSync(file)) : readFileSync(file);
    const offset = offsetOfDifference(metadata);
    if (offset === undefined) return false;
    metadata.write('_', offset);
    if (compressor) {
      replaceKeepingAttributes(path, filter(compressor, '-c', metadata), stats);
    } else {
      // In place, because a pmlogger may be appending to it.
      writeSync(file, metadata, offset, 1, offset);
      futimesSync(file, stats.atime, stats.mtime);
    }
    return true;
  } finally {
    closeSync(file);
  }
}

function warn(path: string, error: unknown): void {
  if ((error as NodeJS.ErrnoException).code === 'ENOENT') return;
  console.warn(
    `Warning: ${path} was not checked for names that keep archives from merging: ${messageOf(error).trim()}`,
  );
}

/** Takes the alias out of the archives in a folder and below it. Returns how many had it. */
export function dropRecordedAlias(folder: string): number {
  let count = 0;
  try {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      try {
        if (entry.isDirectory()) count += dropRecordedAlias(path);
        else if (entry.isFile() && METADATA.test(entry.name) && dropAlias(path)) count++;
      } catch (error) {
        warn(path, error);
      }
    }
  } catch (error) {
    warn(folder, error);
  }
  return count;
}
