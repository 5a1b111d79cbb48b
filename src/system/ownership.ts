import { realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';

/** The file, or the nearest folder above it, through which someone other than root could replace the file. */
export function replaceableThrough(file: string): string | undefined {
  for (let path = realpathSync(file); ; path = dirname(path)) {
    const stats = statSync(path);
    const writable = (stats.mode & 0o002) !== 0 || ((stats.mode & 0o020) !== 0 && stats.gid !== 0);
    // In a sticky folder, only an entry's owner can replace it.
    const sticky = stats.isDirectory() && (stats.mode & 0o1000) !== 0;
    if (stats.uid !== 0 || (writable && !sticky)) return path;
    if (path === '/') return undefined;
  }
}
