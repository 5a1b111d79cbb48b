import { stat } from '../../system/fs.js';

export const PROGRAM_FOLDERS = ['/usr/sbin', '/sbin', '/usr/local/sbin', '/usr/bin', '/run/current-system/sw/bin'];

export interface Installation {
  readonly path: string;
  /** MAJOR:MINOR of the filesystem that has the program. */
  readonly number: string;
}

/** A device number as stat(2) gives it, as MAJOR:MINOR. */
export function deviceNumber(packed: bigint): string {
  return `${(packed >> 8n) & 0xfffn}:${(packed & 0xffn) | ((packed >> 12n) & 0xfff00n)}`;
}

/** Undefined on a host without lvm2. */
export async function findLvm(): Promise<Installation | undefined> {
  for (const folder of PROGRAM_FOLDERS) {
    const stats = await stat(`${folder}/lvm`, { bigint: true }).catch(() => undefined);
    if (stats?.isFile()) return { path: `${folder}/lvm`, number: deviceNumber(stats.dev) };
  }
  return undefined;
}
