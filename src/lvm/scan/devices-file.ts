import { statSync } from 'node:fs';
import { mkdir, readdir, rm, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { readRegularFile } from '../../system/file.js';
import { deviceNumber } from '../command/find.js';

const MAX_BYTES = 16 * 2 ** 20;

export interface Entry {
  readonly line: string;
  /** MAJOR:MINOR of the device that the line last stood for. */
  readonly number: string | undefined;
}

function numberAt(path: string | undefined): string | undefined {
  try {
    const stats = path?.startsWith('/dev/') ? statSync(path, { bigint: true }) : undefined;
    return stats?.isBlockDevice() ? deviceNumber(stats.rdev) : undefined;
  } catch {
    return undefined;
  }
}

/** The lines of LVM's devices file. Undefined where there is none, and LVM goes by its filters. */
export async function readDevicesFile(systemFolder: string, name: string): Promise<Entry[] | undefined> {
  try {
    const lines = (await readRegularFile(join(systemFolder, 'devices', name), MAX_BYTES)).toString().split('\n');
    return lines.map((line) => ({ line, number: numberAt(/^ID.* DEVNAME=(\S+)/.exec(line)?.[1]) }));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

/**
 * Makes `copy` a system folder like LVM's own, whose devices file has only these entries. With a devices file lvm
 * ignores all filters, and even a read-only command rewrites the file when a disk's name has changed.
 */
export async function copySystemFolder(
  systemFolder: string,
  copy: string,
  name: string,
  entries: readonly Entry[],
): Promise<void> {
  await rm(copy, { recursive: true, force: true });
  await mkdir(join(copy, 'devices'), { recursive: true, mode: 0o700 });
  for (const entry of await readdir(systemFolder)) {
    if (entry === 'profile' || entry.endsWith('.conf')) await symlink(join(systemFolder, entry), join(copy, entry));
  }
  await writeFile(join(copy, 'devices', name), entries.map(({ line }) => line).join('\n'));
}
