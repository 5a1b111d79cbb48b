import type { Stats } from 'node:fs';
import { lstat, readlink } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';

const MAX_LINKS = 40;
const STICKY = 0o1000;
// An access control list that lets someone write shows in the group's bit.
const WRITABLE_BY_OTHERS = 0o022;

export class Untrustworthy extends Error {
  constructor(path: string) {
    super(`refused, because someone other than root can change ${path}: correct that, or use directory_list`);
  }
}

function check(path: string, stats: Stats, isOnTheWay: boolean): void {
  const isOurs = stats.uid === 0 || stats.uid === process.geteuid!();
  // A link's mode means nothing, and in a sticky folder only an entry's owner can replace it.
  const isExempt = stats.isSymbolicLink() || (isOnTheWay && stats.isDirectory() && (stats.mode & STICKY) !== 0);
  if (!isOurs || (!isExempt && (stats.mode & WRITABLE_BY_OTHERS) !== 0)) throw new Untrustworthy(path);
}

/**
 * Throws unless only root can change what an absolute path leads to. It takes the kernel's way, through each folder
 * and link, so nobody else can change the answer afterwards either.
 */
export async function requireTrusted(path: string): Promise<void> {
  const steps = path.split('/');
  let here = '/';
  let links = 0;
  for (let step = steps.shift(); step !== undefined; step = steps.shift()) {
    const next = join(here, step);
    const stats = await lstat(next);
    check(next, stats, steps.length > 0);
    if (stats.isSymbolicLink()) {
      if (++links > MAX_LINKS) throw new Error(`${path} leads through too many links`);
      const target = await readlink(next);
      if (isAbsolute(target)) here = '/';
      steps.unshift(...target.split('/'));
    } else {
      here = next;
    }
  }
}
