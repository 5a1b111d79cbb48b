import type { Device } from '../devices.js';
import { ParseError } from '../faults.js';
import { printable } from '../names.js';
import type { TargetKind } from './read/reader.js';
import { fieldsOf, hasFailed, soleTarget, type FailedStatus, type UnknownStatus } from './read/status-line.js';
import { leadingDevices } from './read/tables.js';

export const IO_MODES = ['writeback', 'writethrough', 'passthrough'] as const;

/** In the order of the status line. */
const COUNTS = [
  'metadataBlockSectors',
  'usedMetadataBlocks',
  'totalMetadataBlocks',
  'blockSectors',
  'usedBlocks',
  'totalBlocks',
  'readHits',
  'readMisses',
  'writeHits',
  'writeMisses',
  'demotions',
  'promotions',
  'dirtyBlocks',
] as const;

export type CacheCount = (typeof COUNTS)[number];

export interface WorkingCache extends Readonly<Record<CacheCount, bigint>> {
  readonly state: 'working';
  readonly ioMode: (typeof IO_MODES)[number] | undefined;
  readonly policy: string | undefined;
  /** Whether the metadata can be written. */
  readonly mode: 'rw' | 'ro';
  readonly needsCheck: boolean;
}

export type CacheStatus = WorkingCache | FailedStatus | (UnknownStatus & { readonly blockSectors: bigint | undefined });

export interface Cache {
  readonly device: Device;
  readonly sectors: bigint;
  readonly status: CacheStatus;
}

const CACHE_STATUS = /^(\d{1,9} \d{1,19}\/\d{1,19} \d{1,9} \d{1,19}\/\d{1,19}(?: \d{1,19}){7}) (.*)$/s;

/** Ignores features and arguments that it does not know, so that a newer kernel or another policy loses no value. */
export function parseCacheStatus(status: string): WorkingCache | FailedStatus {
  if (hasFailed(status)) return { state: 'failed' };
  const [numbers, rest] = fieldsOf('cache', CACHE_STATUS, status);
  const counts = numbers!.split(/[ /]/).map((number, index) => [COUNTS[index]!, BigInt(number)]);
  const words = rest!.split(' ');
  const takeList = (): string[] => {
    const count = words.shift() ?? '';
    if (!/^\d+$/.test(count) || Number(count) > words.length) throw new ParseError('status of a cache target', status);
    return words.splice(0, Number(count));
  };
  // The features are followed by the core's arguments, the policy and the policy's arguments.
  const [features, , policy] = [takeList(), takeList(), words.shift(), takeList()];
  return {
    state: 'working',
    ...(Object.fromEntries(counts) as Record<CacheCount, bigint>),
    ioMode: IO_MODES.find((mode) => features.includes(mode)),
    policy: policy ? printable(policy) : undefined,
    mode: words[0] === 'ro' ? 'ro' : 'rw',
    needsCheck: words[1] === 'needs_check',
  };
}

export const caches: TargetKind<Cache> = {
  types: ['cache'],
  commands: ['status'],
  statusWaitsFor: (table) => leadingDevices(table, 'cache', 1),
  fromTable: ({ device, targets }) => {
    const [target, another] = targets.filter(({ type }) => type === 'cache');
    if (!target || another) return undefined;
    const block = /^\S+ \S+ \S+ (\d{1,9}) /.exec(target.parameters)?.[1];
    const blockSectors = block === undefined ? undefined : BigInt(block);
    return { device, sectors: target.sectors, status: { state: 'unknown', blockSectors } };
  },
  parse: ([reply], { device }) => {
    const target = soleTarget(reply!, 'cache');
    return target && { device, sectors: target.sectors, status: parseCacheStatus(target.parameters) };
  },
};
