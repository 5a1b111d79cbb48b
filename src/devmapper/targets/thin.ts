import type { Statuses } from '../../native/dm.js';
import { devicesBelow } from '../block-devices.js';
import type { Device } from '../devices.js';
import { NotUnderstood } from '../faults.js';
import { laneOf } from '../queries.js';
import type { TargetKind } from './reader.js';
import { hasFailed, parseStatus, soleTarget } from './status.js';
import type { Table, Tables, Target } from './tables.js';

export const METADATA_BLOCK_SECTORS = 8n;

export type PoolStatus = Statuses['thin-pool'] & {
  /** The block of the metadata snapshot, or "-". */
  readonly heldRoot: string;
};

export interface ThinPool {
  readonly device: Device;
  readonly sectors: bigint;
  readonly blockSectors: bigint;
  /** The sizes of its active volumes. Undefined while a device's table cannot be read. */
  readonly promisedSectors: bigint | undefined;
  /** Undefined once the pool has failed. */
  readonly status: PoolStatus | undefined;
}

export interface VolumeStatus {
  readonly mappedSectors?: bigint;
  readonly highestSector?: bigint;
}

export interface ThinVolume extends VolumeStatus {
  readonly device: Device;
  readonly sectors: bigint;
  readonly pool: Device | undefined;
}

const POOL_STATUS = /^\d+ \d+\/\d+ \d+\/\d+ (\d+|-) (rw|ro|out_of_data_space)( [\w-]+)+$/;

export function parsePoolStatus(status: string): PoolStatus | undefined {
  if (hasFailed(status)) return undefined;
  // libdevmapper has a field for the held root, and never fills it.
  return { ...parseStatus('thin-pool', POOL_STATUS, status), heldRoot: status.split(' ')[3]! };
}

export function parseVolumeStatus(status: string): VolumeStatus {
  if (hasFailed(status) || status === '-') return {};
  return status === '0 -' ? { mappedSectors: 0n } : parseStatus('thin', /^\d+ \d+$/, status);
}

function poolBehind({ type, parameters }: Target, volume: Device, { byNumber }: Tables): Device | undefined {
  if (type !== 'thin') return undefined;
  // Once its pool has failed, a volume's table says only that.
  const numbers = hasFailed(parameters) ? devicesBelow(volume.number) : parameters.split(' ', 1);
  const below = numbers.map((number) => byNumber.get(number));
  const pools = below.filter((table) => table?.targets.some((target) => target.type === 'thin-pool'));
  return pools.length === 1 ? pools[0]!.device : undefined;
}

function poolOf({ device, targets }: Table, tables: Tables): Device | undefined {
  return targets.map((target) => poolBehind(target, device, tables)).find(Boolean);
}

const promises = new WeakMap<Tables, Map<string, bigint>>();

function promisedBy(pool: Device, tables: Tables): bigint | undefined {
  if (tables.faults.length > 0) return undefined;
  let sums = promises.get(tables);
  if (!sums) {
    promises.set(tables, (sums = new Map<string, bigint>()));
    for (const { device, targets } of tables.byNumber.values()) {
      for (const target of targets) {
        const number = poolBehind(target, device, tables)?.number;
        if (number !== undefined) sums.set(number, (sums.get(number) ?? 0n) + target.sectors);
      }
    }
  }
  return sums.get(pool.number) ?? 0n;
}

export const thinPools: TargetKind<ThinPool> = {
  types: ['thin-pool'],
  asks: ['status'],
  parse: ([reply], { device, targets }, tables) => {
    const target = soleTarget(reply!, 'thin-pool');
    if (!target) return undefined;
    const blockSectors = /^\S+ \S+ (\d+) /.exec(targets[0]!.parameters)?.[1];
    if (blockSectors === undefined) throw new NotUnderstood('table of a thin pool', targets[0]!.parameters);
    return {
      device,
      sectors: target.sectors,
      blockSectors: BigInt(blockSectors),
      promisedSectors: promisedBy(device, tables),
      status: parsePoolStatus(target.parameters),
    };
  },
};

export const thinVolumes: TargetKind<ThinVolume> = {
  types: ['thin'],
  asks: ['status'],
  // A pool's volumes hang together. Two lanes use two cores, and a hung pool still holds only a few threads.
  lane: (table, tables) => {
    const pool = poolOf(table, tables);
    return pool && laneOf('status', pool, 1 + (table.device.minor % 2));
  },
  parse: ([reply], table, tables) => {
    const target = soleTarget(reply!, 'thin');
    if (!target) return undefined;
    const { mappedSectors, highestSector } = parseVolumeStatus(target.parameters);
    return { device: table.device, sectors: target.sectors, pool: poolOf(table, tables), mappedSectors, highestSector };
  },
};
