import { readlinkSync } from 'node:fs';
import { LATE } from '../../system/deadline.js';
import type { Device } from '../devices.js';
import type { Fault } from '../faults.js';
import { btrfsDevices } from '../mounts/btrfs.js';
import { escapePath, mountOf, type MountTable } from '../mounts/mountinfo.js';
import { StallSearch } from '../stalls/search.js';
import { describeStall } from '../stalls/stall.js';
import type { Tables } from '../targets/read/tables.js';
import { backingFileOf, loopsBelow } from './loop-devices.js';
import { FilesystemCalls } from './filesystem-calls.js';
import { spaceOf, type FileSpace } from './free-space.js';

/** The sparse files of a pool that are in one filesystem. */
export interface Backing {
  readonly paths: readonly string[];
  readonly freeBytes: bigint | undefined;
  readonly unallocatedBytes: bigint | undefined;
}

export interface PoolBacking extends Backing {
  readonly device: Device;
}

export interface BackingFile extends FileSpace {
  /** The number of its filesystem in mountinfo. */
  readonly filesystem: string;
  readonly fault?: Omit<Fault, 'device'>;
}

function combine(files: readonly BackingFile[]): Backing {
  const holes = files.flatMap(({ unallocatedBytes }) => unallocatedBytes ?? []);
  return {
    paths: files.map(({ path }) => path).sort(),
    freeBytes: files.find(({ freeBytes }) => freeBytes !== undefined)?.freeBytes,
    unallocatedBytes: holes.length === files.length ? holes.reduce((sum, bytes) => sum + bytes) : undefined,
  };
}

/** The filesystem with the least space left once its files are full. One whose free space is unknown comes first. */
export function tightestOf(files: readonly BackingFile[]): Backing | undefined {
  const spare = ({ freeBytes, unallocatedBytes = 0n }: Backing): number =>
    freeBytes === undefined ? -Number.MAX_VALUE : Number(freeBytes - unallocatedBytes);
  return [...new Set(files.map(({ filesystem }) => filesystem))]
    .map((filesystem) => combine(files.filter((file) => file.filesystem === filesystem)))
    .sort((one, other) => spare(one) - spare(other))[0];
}

/** A path prefix that leads into that process's mount namespace, or "" if it is not accessible. */
function rootOf({ process }: MountTable): string {
  try {
    readlinkSync(`${process}/root`);
    return `${process}/root`;
  } catch {
    return '';
  }
}

/** Measures the free space in the filesystems that hold thin pools' sparse loop files. */
export class BackingReader {
  private readonly calls = new FilesystemCalls();
  // Cached by tables, because the stacking of devices changes only when a table does.
  private readonly loops = new WeakMap<Tables, Map<Device, readonly string[]>>();

  /** Calls `readMounts` only if a pool lies on a loop device. */
  async read(
    devices: readonly Device[],
    tables: Tables,
    readMounts: () => Promise<MountTable>,
    timeoutMs: number,
  ): Promise<{ values: PoolBacking[]; faults: Fault[] }> {
    const deadline = performance.now() + timeoutMs;
    const pools = devices
      .filter(({ number }) => tables.byNumber.get(number)?.targets.some(({ type }) => type === 'thin-pool'))
      .map((device) => ({ device, paths: this.pathsOf(device, tables) }));
    const allPaths = new Set(pools.flatMap(({ paths }) => paths));
    if (allPaths.size === 0) return { values: [], faults: [] };
    const measured = await this.measure([...allPaths], tables, await readMounts(), deadline);
    const values: PoolBacking[] = [];
    const faults: Fault[] = [];
    for (const { device, paths } of pools) {
      const files = measured.filter(({ path }) => paths.includes(path));
      const backing = tightestOf(files);
      if (backing) values.push({ device, ...backing });
      for (const { path, fault } of files) {
        if (fault)
          faults.push({ device, kind: fault.kind, message: `${device.name}: ${escapePath(path)}: ${fault.message}` });
      }
    }
    return { values, faults };
  }

  private pathsOf(pool: Device, tables: Tables): string[] {
    let known = this.loops.get(tables);
    if (!known) this.loops.set(tables, (known = new Map<Device, readonly string[]>()));
    if (!known.has(pool)) known.set(pool, loopsBelow(pool.number));
    return known.get(pool)!.flatMap((loop) => backingFileOf(loop) ?? []);
  }

  private async measure(
    paths: readonly string[],
    tables: Tables,
    mountTable: MountTable,
    deadline: number,
  ): Promise<BackingFile[]> {
    const root = rootOf(mountTable);
    const members = btrfsDevices(mountTable.mounts, tables.devices);
    const search = new StallSearch(tables, 'waits', deadline - performance.now());
    const measureFile = async (path: string): Promise<BackingFile | undefined> => {
      const filesystem = mountOf(path, mountTable.mounts)?.number ?? '';
      const unknown = (kind: Fault['kind'], message: string): BackingFile => ({
        path,
        filesystem,
        freeBytes: undefined,
        unallocatedBytes: undefined,
        fault: { kind, message },
      });
      const disks = members.get(filesystem) ?? (/^[1-9]/.test(filesystem) ? [filesystem] : []);
      const stall = await search.firstStallOf(disks);
      if (stall) return unknown('timeout', `its filesystem is not asked while ${describeStall(stall)}`);
      try {
        const room = await this.calls.run(filesystem, deadline, () => spaceOf(root, path));
        return room === LATE
          ? unknown('timeout', 'no answer from its filesystem in time')
          : room && { ...room, filesystem };
      } catch (error) {
        return unknown('error', `it cannot be measured: ${(error as NodeJS.ErrnoException).code}`);
      }
    };
    return (await Promise.all(paths.map(measureFile))).flatMap((file) => file ?? []);
  }
}
