import { BackingReader, type PoolBacking } from '../../../devmapper/loop-files/pool-backing.js';
import { escapePath } from '../../../devmapper/mounts/mountinfo.js';
import { family, gauge, text, type Family, type ReportFault, type Request } from '../../../pmda/index.js';
import { includedAmong, kernelTimeoutMs, reportFaults } from '../devices.js';
import { mountTableFor } from '../mounts.js';
import { bytes, percent } from './quantities.js';
import { deviceIndom, tablesFor } from './reading.js';
import { readPools } from './thin.js';

interface Backing extends PoolBacking {
  /** The pool's free data space. */
  readonly unusedBytes?: bigint | undefined;
}

const reader = new BackingReader();

async function readBackings(request: Request, report: ReportFault): Promise<PoolBacking[]> {
  const tables = await tablesFor(request);
  const devices = await includedAmong(tables.devices);
  const { values, faults } = await reader.read(devices, tables, () => mountTableFor(request), kernelTimeoutMs(request));
  reportFaults([...tables.faults, ...faults], report);
  return values;
}

async function readWithUnused(request: Request, report: ReportFault): Promise<Backing[]> {
  if (!request.wants('dmthin.backing.room_percent')) return readBackings(request, report);
  const [backings, pools] = await Promise.all([readBackings(request, report), readPools(request, report)]);
  return backings.map((backing) => {
    const pool = pools.find(({ device }) => device.name === backing.device.name);
    if (pool?.status.state !== 'working') return backing;
    const unusedBlocks = pool.status.totalDataBlocks - pool.status.usedDataBlocks;
    return { ...backing, unusedBytes: bytes(unusedBlocks * pool.blockSectors) };
  });
}

// The files may be much larger than the pool, as when they are physical volumes.
function neededBytes({ unusedBytes, unallocatedBytes }: Backing): bigint | undefined {
  if (unusedBytes === undefined || unallocatedBytes === undefined) return unusedBytes ?? unallocatedBytes;
  return unusedBytes < unallocatedBytes ? unusedBytes : unallocatedBytes;
}

export const thinBackingFamily: Family = family<Backing>({
  name: 'dmthin.backing',
  cluster: 89,
  read: readWithUnused,
  indom: deviceIndom(
    89,
    'Thin pools on sparse loop files',
    'Named as in dmthin.pool. A pool with files in several filesystems shows the one that has the least to spare.',
  ),
  metrics: {
    'dmthin.backing.free_bytes': gauge(
      0,
      'byte',
      "Room left in the filesystem of each pool's loop files",
      (pool) => pool.freeBytes,
      {
        details:
          'What df shows as available. When it runs out, writes fail however empty the pool is. It has no value while the filesystem does not answer.',
      },
    ),
    'dmthin.backing.unallocated_bytes': gauge(
      1,
      'byte',
      "Room that each pool's loop files may still take",
      (pool) => pool.unallocatedBytes,
      {
        details: 'Their length, less what they take up now. It has no value if one of them is deleted.',
      },
    ),
    'dmthin.backing.file': text(2, 'Sparse loop files of each pool', (pool) => pool.paths.map(escapePath).join(' '), {
      details: 'Those that the other values describe, joined by spaces and escaped as in dmmount.points.',
    }),
    'dmthin.backing.room_percent': gauge(
      3,
      'none',
      'Room in the filesystem, as a percent of what each pool may still write',
      (pool) => percent(pool.freeBytes, neededBytes(pool)),
      {
        type: 'double',
        details:
          'free_bytes over the lesser of unallocated_bytes and the free data space of the pool. Below 100, the filesystem fills first. A pool that can take no more has no value.',
      },
    ),
  },
});
