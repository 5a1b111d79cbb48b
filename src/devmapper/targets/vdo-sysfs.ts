import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LATE, within } from '../../system/deadline.js';
import type { Device } from '../devices.js';
import { printable } from '../names.js';
import { keyOf, parseValue, type Statistics } from './vdo-statistics.js';

// Half of libuv's threads, so that hung volumes never stop the agent's other file work.
const MAX_THREADS = 2;
const POOL_NAME_POSITIONS = new Map([
  ['V1', 10],
  ['V2', 8],
]);
const UNVERSIONED_POOL_NAME_POSITION = 8;

export interface StatisticsFolder {
  /** VDO 6 knows a volume by a name of its own, which stays when the device is renamed. */
  readonly name: string;
  readonly path: string;
}

function poolNameIn(parameters: string): string | undefined {
  const words = parameters.split(' ');
  const position = /^V\d+$/.test(words[0]!) ? POOL_NAME_POSITIONS.get(words[0]!) : UNVERSIONED_POOL_NAME_POSITION;
  return position === undefined ? undefined : words[position];
}

/** The statistics of VDO 6 and VDO 8, a file for each. Reading one waits for the volume's threads; a look-up does not. */
export class VdoSysfs {
  private readonly out = new Set<string>();
  private readonly waiting: (() => void)[] = [];
  private threads = 0;

  constructor(private readonly root = '/sys') {}

  /** Whether the driver is VDO 6, which has no "stats" message and logs a warning for each one. */
  hasVersion6(): boolean {
    return existsSync(join(this.root, 'kvdo'));
  }

  /** `parameters` are those of the device's table. */
  folderOf(device: Device, parameters: string): StatisticsFolder | undefined {
    const pool = poolNameIn(parameters) ?? device.kernelName;
    return [
      { name: device.name, path: join(this.root, `block/dm-${device.minor}/vdo/statistics`) },
      { name: printable(pool), path: join(this.root, 'kvdo', Buffer.from(pool, 'latin1').toString(), 'statistics') },
    ].find(({ path }) => existsSync(path));
  }

  /** A folder whose last reading is still out is late at once. */
  async read(path: string, timeoutMs: number): Promise<Statistics | 'late' | 'gone'> {
    if (this.out.has(path)) return 'late';
    this.out.add(path);
    const deadline = performance.now() + timeoutMs;
    const reading = this.inTurn(() => readFolder(path, deadline)).finally(() => this.out.delete(path));
    const statistics = await within(timeoutMs, reading);
    return statistics === LATE ? 'late' : statistics;
  }

  private async inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    if (this.threads < MAX_THREADS) this.threads++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.threads--;
    }
  }
}

// Each file is a snapshot of its own. In the order committed, written, started, no stage seems ahead of the one before.
function byReadingOrder(left: string, right: string): number {
  const place = (file: string): string => file.replace(/_started$/, '_z');
  return place(left) < place(right) ? -1 : 1;
}

async function readFolder(path: string, deadline: number): Promise<Statistics | 'late' | 'gone'> {
  const statistics = new Map<string, bigint | string>();
  try {
    for (const file of (await readdir(path)).sort(byReadingOrder)) {
      if (performance.now() > deadline) return 'late';
      const value = parseValue((await readFile(join(path, file), 'latin1')).split('\n', 1)[0]!);
      if (value !== undefined) statistics.set(keyOf(file), value);
    }
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENODEV') return 'gone';
    throw error;
  }
  return statistics;
}
