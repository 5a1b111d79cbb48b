import { SECTOR_BYTES } from '../../../devmapper/block-devices.js';
import type { Tables } from '../../../devmapper/targets/read/tables.js';
import type { ThinPool } from '../../../devmapper/targets/thin.js';
import { volumeIdFor, volumeIdOf } from '../../../lvm/kernel-names.js';
import type { CachedReport } from '../../../lvm/cache/report-cache.js';
import type { LvmReading } from '../../../lvm/reader.js';
import type { Request } from '../../../pmda/index.js';
import { tablesFor } from '../targets/reading.js';
import { cachedReportFor } from './reading.js';

interface Inactive {
  /** Undefined where a volume's row could not be read. */
  readonly sectors: bigint | undefined;
  readonly transactionId: bigint | undefined;
}

/** By the pool's volume id. */
function inactiveVolumes({ groups }: LvmReading, { byNumber }: Tables): Map<string, Inactive> {
  const thins = [...byNumber.values()].filter(({ targets }) => targets.some(({ type }) => type === 'thin'));
  const active = new Set(thins.map(({ device }) => volumeIdOf(device)));
  const pools = new Map<string, Inactive>();
  for (const group of groups) {
    const idle = group.volumes.filter((volume) => volume.kind === 'thin' && !active.has(volumeIdFor(group, volume)));
    for (const pool of group.volumes.filter(({ kind }) => kind === 'thin-pool')) {
      // A hidden one is a snapshot that is being merged, whose space the kernel already gives to its origin.
      const sizes = idle.filter((one) => one.pool === pool.name && !one.isHidden).map(({ sizeBytes }) => sizeBytes);
      const isKnown = group.hasAllVolumes && !sizes.includes(undefined);
      const sectors = isKnown ? sizes.reduce((sum: bigint, size) => sum + size!, 0n) / SECTOR_BYTES : undefined;
      pools.set(volumeIdFor(group, pool), { sectors, transactionId: pool.lastSegment?.transactionId });
    }
  }
  return pools;
}

const sums = new WeakMap<LvmReading, { tables: Tables; pools: Map<string, Inactive> }>();

/** The total size of a pool's inactive thin volumes, or undefined where it is unknown. */
export function inactiveSectors(pool: ThinPool, cached: CachedReport<LvmReading>, tables: Tables): bigint | undefined {
  const id = volumeIdOf(pool.device);
  const { value: reading, isCurrent } = cached;
  if (id === undefined || !cached.isPresent) return 0n;
  if (!reading) return undefined;
  if (sums.get(reading)?.tables !== tables) sums.set(reading, { tables, pools: inactiveVolumes(reading, tables) });
  const inactive = sums.get(reading)!.pools.get(id);
  // A pool that is missing from a complete, current report is not managed by this host's LVM.
  if (!inactive) return isCurrent && reading.problem === undefined ? 0n : undefined;
  const hasSameVolumes = pool.status.state === 'working' && pool.status.transactionId === inactive.transactionId;
  return isCurrent || hasSameVolumes ? inactive.sectors : undefined;
}

/** Adds inactive volumes to each pool's promised size. Runs lvm only if a pool belongs to LVM. */
export async function withInactiveVolumes(pools: readonly ThinPool[], request: Request): Promise<readonly ThinPool[]> {
  if (!pools.some(({ device }) => volumeIdOf(device))) return pools;
  const [cached, tables] = await Promise.all([cachedReportFor(request), tablesFor(request)]);
  return pools.map((pool) => {
    const [active, inactive] = [pool.promisedSectors, inactiveSectors(pool, cached, tables)];
    return { ...pool, promisedSectors: active === undefined || inactive === undefined ? undefined : active + inactive };
  });
}
