import { addon } from './addon.js';

// Every string here is the kernel's bytes, one to a character.

export interface DeviceAddress {
  readonly major: number;
  readonly minor: number;
  readonly kernelName: string;
}

export interface AreaLines {
  readonly start: bigint;
  readonly step: bigint;
  readonly areas: number;
  readonly bins: number;
}

export interface DevicePlan {
  readonly device: DeviceAddress;
  /** The reply to @stats_list that `regions` was made from. */
  readonly regionList: string;
  readonly regions: readonly (AreaLines & { readonly id: number })[];
}

declare const opaque: unique symbol;
export interface StatsPlan {
  readonly [opaque]: 'StatsPlan';
}

export interface Query {
  readonly device: DeviceAddress;
  /** "table", "status", the absolute path of a file in sysfs whose first line is wanted, or else a message. */
  readonly ask: string;
  /** Queries that would hang together share a lane. A lane that is still out from an earlier run is passed over. */
  readonly lane: number;
}

export interface QueryPlan {
  readonly [opaque]: 'QueryPlan';
}

/** An outcome above zero is an errno. */
export const Outcome = { done: 0, late: -1, regionsChanged: -2, notUnderstood: -3 } as const;

export interface NativeFault {
  readonly index: number;
  readonly outcome: number;
  /** The new region list, or the start of the reply that was not understood. */
  readonly text: string;
}

type Fields<Counts extends string, Flags extends string = never> = Readonly<
  Record<Counts, bigint> & Record<Flags, boolean>
>;

export interface Statuses {
  thin: Fields<'mappedSectors' | 'highestSector'>;
  'thin-pool': Fields<
    'transactionId' | 'usedMetadataBlocks' | 'totalMetadataBlocks' | 'usedDataBlocks' | 'totalDataBlocks',
    'readOnly' | 'outOfDataSpace' | 'needsCheck' | 'errorIfNoSpace' | 'ignoresDiscards' | 'passesDiscards'
  >;
  cache: Fields<
    | 'metadataBlockSectors'
    | 'usedMetadataBlocks'
    | 'totalMetadataBlocks'
    | 'blockSectors'
    | 'usedBlocks'
    | 'dirtyBlocks'
    | 'totalBlocks'
    | 'readHits'
    | 'readMisses'
    | 'writeHits'
    | 'writeMisses'
    | 'demotions'
    | 'promotions',
    'writeback' | 'writethrough' | 'passthrough' | 'readOnly' | 'needsCheck'
  >;
  snapshot: Fields<'usedSectors' | 'totalSectors' | 'metadataSectors'>;
  raid: Fields<'inSync' | 'total' | 'mismatches'> & Readonly<Record<'level' | 'legs' | 'action', string>>;
  mirror: Fields<'inSync' | 'total'> & Readonly<Record<'legs' | 'logs', string>>;
}

interface DmAddon {
  /** For each device "MAJOR:MINOR", its event count, name and uuid, each ended by NUL. A rejection has `errno`. */
  listDevices(): Promise<string>;
  planStats(devices: readonly DevicePlan[]): StatsPlan;
  /** Fills `values` with the counters and bins of each area, in the plan's order, except for the devices at fault. */
  readStats(plan: StatsPlan, values: BigInt64Array, timeoutMs: number): Promise<NativeFault[]>;
  planQueries(queries: readonly Query[]): QueryPlan;
  /** `texts` has each reply ended by NUL. native/dm/targets.h has the form of a table and a status. */
  runQueries(plan: QueryPlan, timeoutMs: number): Promise<{ outcomes: Int32Array; texts: string }>;
  /** Resolves at the first change to any device after this call. Throws where device-mapper cannot be asked. */
  nextEvent(): Promise<void>;
  /** Differs from its last result if any device has changed since. Throws as `nextEvent` does. */
  eventEpoch(): number;
  /** libdevmapper's parsers, which trust their input. Undefined where they refuse it. */
  parseStatus<Type extends keyof Statuses>(type: Type, status: string): Statuses[Type] | undefined;
  /** Whether a process holds a write lock on the file, as a running daemon does on its pid file. */
  isWriteLocked(path: string): boolean;
  /** Connects to an abstract socket without waiting, or throws. `uid` is the listener's. The caller must close `fd`. */
  connectAbstract(name: string): { readonly fd: number; readonly uid: number };

  // The parsers behind the readings, so that they can be fuzzed.
  withoutKey(cryptTable: string): string;
  parseAreaLines(reply: string, expected: AreaLines): BigUint64Array | undefined;
}

export const dm = addon.dm as DmAddon;
