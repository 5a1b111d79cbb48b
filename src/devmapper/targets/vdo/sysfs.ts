import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Device } from '../../devices.js';
import { printable } from '../../names.js';
import { keyOf, parseValue, type Statistics } from './statistics.js';

const POOL_NAME_POSITIONS = new Map([
  ['V1', 10],
  ['V2', 8],
]);
const UNVERSIONED_POOL_NAME_POSITION = 8;

/** How to get one volume's statistics. */
export interface StatisticsSource {
  /** VDO 6 knows a volume by a name of its own, which stays when the device is renamed. */
  readonly name: string;
  readonly commands: readonly string[];
  readonly parse: (replies: readonly (string | undefined)[]) => Statistics;
}

function poolNameIn(parameters: string): string | undefined {
  const words = parameters.split(' ');
  const position = /^V\d+$/.test(words[0]!) ? POOL_NAME_POSITIONS.get(words[0]!) : UNVERSIONED_POOL_NAME_POSITION;
  return position === undefined ? undefined : words[position];
}

// The files are sampled one by one, so read committed, written, then started, to keep the journal backlogs from going
// negative.
function byReadingOrder(left: string, right: string): number {
  const place = (file: string): string => file.replace(/_started$/, '_z');
  return place(left) < place(right) ? -1 : 1;
}

function sourceIn(name: string, folder: string): StatisticsSource {
  const files = readdirSync(folder).sort(byReadingOrder);
  return {
    name,
    commands: files.map((file) => Buffer.from(join(folder, file)).toString('latin1')),
    parse: (replies) =>
      new Map(
        files.flatMap((file, index) => {
          const value = parseValue(replies[index] ?? '');
          return value === undefined ? [] : [[keyOf(file), value] as const];
        }),
      ),
  };
}

/** The statistics of VDO 6 and VDO 8, a file for each. Reading one waits for the volume's threads; a look-up does not. */
export class VdoSysfs {
  constructor(private readonly root = '/sys') {}

  /** Whether the driver is VDO 6, which has no "stats" message and logs a warning for each one. */
  hasVersion6(): boolean {
    return existsSync(join(this.root, 'kvdo'));
  }

  /** `parameters` are those of the device's table. Undefined where it has no folder. */
  sourceFor(device: Device, parameters: string): StatisticsSource | undefined {
    const pool = poolNameIn(parameters) ?? device.kernelName;
    const found = [
      { name: device.name, path: join(this.root, `block/dm-${device.minor}/vdo/statistics`) },
      { name: printable(pool), path: join(this.root, 'kvdo', Buffer.from(pool, 'latin1').toString(), 'statistics') },
    ].find(({ path }) => existsSync(path));
    return found && sourceIn(found.name, found.path);
  }
}
