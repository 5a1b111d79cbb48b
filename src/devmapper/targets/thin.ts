import { devicesBelow } from '../block-devices.js';
import type { Device } from '../devices.js';
import { ParseError } from '../faults.js';
import { laneOf } from '../queries.js';
import type { TargetKind } from './read/reader.js';
import { fieldsOf, hasFailed, soleTarget, type FailedStatus, type UnknownStatus } from './read/status-line.js';
import { leadingDevices, type Table, type Tables, type Target } from './read/tables.js';

export const METADATA_BLOCK_SECTORS = 8n;

export interface WorkingPool {
  readonly state: 'working';
  readonly transactionId: bigint;
  readonly usedMetadataBlocks: bigint;
  readonly totalMetadataBlocks: bigint;
  readonly usedDataBlocks: bigint;
  readonly totalDataBlocks: bigint;
  /** The block of the metadata snapshot, or "-". */
  readonly heldRoot: string;
  readonly mode: 'rw' | 'ro' | 'out_of_data_space';
  readonly discards: 'discard_passdown' | 'no_discard_passdown' | 'ignore_discard';
  readonly noSpacePolicy: 'queue_if_no_space' | 'error_if_no_space';
  readonly needsCheck: boolean;
}

export type PoolStatus = WorkingPool | FailedStatus | UnknownStatus;

export interface ThinPool {
  readonly device: Device;
  readonly sectors: bigint;
  readonly blockSectors: bigint;
  /** The total size of its active volumes. Undefined while any device's table cannot be read. */
  readonly promisedSectors: bigint | undefined;
  readonly status: PoolStatus;
}

export type VolumeStatus =
  | { readonly state: 'mapped'; readonly mappedSectors: bigint; readonly highestSector: bigint }
  | { readonly state: 'empty' }
  | FailedStatus
  | UnknownStatus;

export interface ThinVolume {
  readonly device: Device;
  readonly sectors: bigint;
  readonly pool: Device | undefined;
  readonly status: VolumeStatus;
}

const POOL_STATUS =
  /^(\d{1,19}) (\d{1,19})\/(\d{1,19}) (\d{1,19})\/(\d{1,19}) (\d{1,19}|-) (rw|ro|out_of_data_space)((?: [\w-]+)+)$/;
const VOLUME_STATUS = /^(\d{1,19}) (\d{1,19})$/;
const UNKNOWN: UnknownStatus = { state: 'unknown' };

export function parsePoolStatus(status: string): WorkingPool | FailedStatus {
  if (hasFailed(status)) return { state: 'failed' };
  const fields = fieldsOf('thin-pool', POOL_STATUS, status);
  const [transactionId, usedMetadata, totalMetadata, usedData, totalData, heldRoot, mode, rest] = fields;
  // Older kernels print fewer options, so each is found by name and has the kernel's default.
  const options = rest!.split(' ');
  const discards = (['no_discard_passdown', 'ignore_discard'] as const).find((option) => options.includes(option));
  return {
    state: 'working',
    transactionId: BigInt(transactionId!),
    usedMetadataBlocks: BigInt(usedMetadata!),
    totalMetadataBlocks: BigInt(totalMetadata!),
    usedDataBlocks: BigInt(usedData!),
    totalDataBlocks: BigInt(totalData!),
    heldRoot: heldRoot!,
    mode: mode as WorkingPool['mode'],
    discards: discards ?? 'discard_passdown',
    noSpacePolicy: options.includes('error_if_no_space') ? 'error_if_no_space' : 'queue_if_no_space',
    needsCheck: options.includes('needs_check'),
  };
}

export function parseVolumeStatus(status: string): VolumeStatus {
  if (hasFailed(status)) return { state: 'failed' };
  if (status === '-') return UNKNOWN;
  if (status === '0 -') return { state: 'empty' };
  const fields = fieldsOf('thin', VOLUME_STATUS, status);
  return { state: 'mapped', mappedSectors: BigInt(fields[0]!), highestSector: BigInt(fields[1]!) };
}

/** The pool's usage and options, which only a working pool reports. */
export function workingStatus({ status }: ThinPool): WorkingPool | undefined {
  return status.state === 'working' ? status : undefined;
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

const promisedSectorsByPool = new WeakMap<Tables, Map<string, bigint>>();

function promisedBy(pool: Device, tables: Tables): bigint | undefined {
  if (tables.faults.length > 0) return undefined;
  let sums = promisedSectorsByPool.get(tables);
  if (!sums) {
    promisedSectorsByPool.set(tables, (sums = new Map<string, bigint>()));
    for (const { device, targets } of tables.byNumber.values()) {
      for (const target of targets) {
        const number = poolBehind(target, device, tables)?.number;
        if (number !== undefined) sums.set(number, (sums.get(number) ?? 0n) + target.sectors);
      }
    }
  }
  return sums.get(pool.number) ?? 0n;
}

function poolIn({ device, targets }: Table, tables: Tables, status: PoolStatus): ThinPool | undefined {
  const { sectors, parameters } = targets.find(({ type }) => type === 'thin-pool')!;
  const blockSectors = /^\S+ \S+ (\d+) /.exec(parameters)?.[1];
  if (blockSectors === undefined) return undefined;
  return { device, sectors, blockSectors: BigInt(blockSectors), promisedSectors: promisedBy(device, tables), status };
}

export const thinPools: TargetKind<ThinPool> = {
  types: ['thin-pool'],
  commands: ['status'],
  statusWaitsFor: (table) => leadingDevices(table, 'thin-pool', 1),
  fromTable: (table, tables) => poolIn(table, tables, UNKNOWN),
  parse: ([reply], table, tables) => {
    const target = soleTarget(reply!, 'thin-pool');
    if (!target) return undefined;
    const pool = poolIn(table, tables, parsePoolStatus(target.parameters));
    if (!pool) throw new ParseError('table of a thin pool', table.targets[0]!.parameters);
    return pool;
  },
};

export const thinVolumes: TargetKind<ThinVolume> = {
  types: ['thin'],
  commands: ['status'],
  // A pool's volumes block together, so they share two lanes: enough to use two cores, while a hung pool ties up only
  // two threads.
  lane: (table, tables) => {
    const pool = poolOf(table, tables);
    return pool && laneOf('status', pool, 1 + (table.device.minor % 2));
  },
  // The data device too, because a commit flushes it under the lock that the status needs.
  statusWaitsFor: (table, tables) =>
    leadingDevices(tables.byNumber.get(poolOf(table, tables)?.number ?? ''), 'thin-pool', 2),
  fromTable: (table, tables) => {
    const [target, another] = table.targets.filter(({ type }) => type === 'thin');
    return target && !another
      ? { device: table.device, sectors: target.sectors, pool: poolOf(table, tables), status: UNKNOWN }
      : undefined;
  },
  parse: ([reply], table, tables) => {
    const target = soleTarget(reply!, 'thin');
    if (!target) return undefined;
    const status = parseVolumeStatus(target.parameters);
    return { device: table.device, sectors: target.sectors, pool: poolOf(table, tables), status };
  },
};
