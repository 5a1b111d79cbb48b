import { readFile } from '../../system/fs.js';
import { unescapePath } from './mountinfo.js';

/** The paths of the block devices in /proc/swaps. Swap files are left out. */
export function parseSwaps(text: string): string[] {
  return Array.from(text.matchAll(/^(\/[^ \t\n]+)[ \t]+partition\t/gm), ([, path]) => unescapePath(path!));
}

export async function readSwaps(): Promise<string[]> {
  // A kernel without swap has no such file.
  return parseSwaps(await readFile('/proc/swaps', 'latin1').catch(() => ''));
}
