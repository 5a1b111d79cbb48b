import { existsSync, readFileSync } from 'node:fs';

// The Debian or RPM package, where the host has one.

export const PACKAGED_PROGRAM = '/usr/lib/pcp-dmstats';
export const PACKAGED_COMMAND = '/usr/bin/pcp-dmstats';
/** The paths that the package owns outside its own folders, one on each line. */
export const PACKAGED_PATHS = `${PACKAGED_PROGRAM}/packaged-paths`;

/** Install and Remove leave such a file to the package manager. */
export function isPackaged(path: string): boolean {
  return existsSync(PACKAGED_PATHS) && readFileSync(PACKAGED_PATHS, 'utf8').split('\n').includes(path);
}
