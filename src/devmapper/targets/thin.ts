import type { Statuses } from '../../native/dm.js';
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

function poolNumberOf({ type, parameters }: Target): string | undefined {
  return type === 'thin' ? parameters.split(' ', 1)[0] : undefined;
}

function poolOf({ targets }: Table, tables: Tables): Device | undefined {
  const number = targets.map(poolNumberOf).find((each) => each !== undefined);
  return number === undefined ? undefined : tables.byNumber.get(number)?.device;
}

const promises = new WeakMap<Tables, Map<string, bigint>>();

function promisedBy(pool: Device, tables: Tables): bigint | undefined {
  if (tables.faults.length > 0) return undefined;
  let sums = promises.get(tables);
  if (!sums) {
    promises.set(tables, (sums = new Map<string, bigint>()));
    for (const target of [...tables.byNumber.values()].flatMap(({ targets }) => targets)) {
      const number = poolNumberOf(target);
      if (number !== undefined) sums.set(number, (sums.get(number) ?? 0n) + target.sectors);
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
    const status = parsePoolStatus(target.parameters);
    return {
      device,
      sectors: target.sectors,
      blockSectors: BigInt(blockSectors),
      // The volumes of a failed pool no longer tell whose they are.
      promisedSectors: status && promisedBy(device, tables),
      status,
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
