import { readRegularFile } from '../../system/file.js';
import { printable } from '../names.js';

/** Room for the 100,000 mounts that a namespace may have by default. */
const MAX_BYTES = 32 * 2 ** 20;

/** Its paths are the kernel's bytes, one to a character. */
export interface Mount {
  /** MAJOR:MINOR. The major is 0 for btrfs, and for a filesystem that has no device. */
  readonly number: string;
  readonly point: string;
  readonly type: string;
  readonly source: string;
}

export interface MountTable {
  /** The process whose mounts these are. */
  readonly process: '/proc/1' | '/proc/self';
  /** The same array for as long as the kernel says the same. */
  readonly mounts: readonly Mount[];
}

const LINE = /^\d+ \d+ (\d+:\d+) [^ ]+ ([^ ]+) (?:[^ ]+ )+?- ([^ ]+) ([^ ]*) /;

export function unescapePath(word: string): string {
  return word.replace(/\\([0-3][0-7]{2})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
}

/** One printable word. As in mountinfo, \040 is a space; so is written any other byte that a terminal would not show. */
export function escapePath(path: string): string {
  const octal = (_: string, hex: string): string => `\\${parseInt(hex, 16).toString(8).padStart(3, '0')}`;
  const escape = (name: string): string => printable(name.replaceAll('\\', '\\134')).replace(/\/x(..)/g, octal);
  return path.split('/').map(escape).join('/');
}

/** Skips lines that cannot be parsed. */
export function parseMountinfo(text: string): Mount[] {
  return text.split('\n').flatMap((line) => {
    const [, number, point, type, source] = LINE.exec(line) ?? [];
    if (number === undefined) return [];
    return { number, point: unescapePath(point!), type: unescapePath(type!), source: unescapePath(source!) };
  });
}

/** The mount in which an absolute path lies. */
export function mountOf(path: string, mounts: readonly Mount[]): Mount | undefined {
  let found: Mount | undefined;
  for (const mount of mounts) {
    const holdsPath = mount.point === '/' || `${path}/`.startsWith(`${mount.point}/`);
    if (holdsPath && mount.point.length >= (found?.point.length ?? 0)) found = mount;
  }
  return found;
}

let last: { readonly bytes: Buffer; readonly mounts: readonly Mount[] } | undefined;

async function readMountsOf(process: MountTable['process']): Promise<MountTable> {
  const bytes = await readRegularFile(`${process}/mountinfo`, MAX_BYTES).catch((error: Error) => {
    throw Object.assign(error, { message: `cannot read ${process}/mountinfo: ${error.message}` });
  });
  if (!last?.bytes.equals(bytes)) last = { bytes, mounts: parseMountinfo(bytes.toString('latin1')) };
  return { process, mounts: last.mounts };
}

/** The host's mounts, even from a private mount namespace. Touches no filesystem but /proc. */
export async function readMountTable(): Promise<MountTable> {
  try {
    return await readMountsOf('/proc/1');
  } catch (error) {
    if (!['EACCES', 'EPERM', 'ENOENT'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    return readMountsOf('/proc/self');
  }
}
