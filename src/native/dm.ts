import { addon } from './addon.js';
import type { NumberSource } from './number-source.js';

export type { NumberSource };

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
  readonly command: string;
  /** Queries with the same lane run in order on one thread. A lane still pending from an earlier run is skipped. */
  readonly lane: number;
}

export interface QueryPlan {
  readonly [opaque]: 'QueryPlan';
}

/** An outcome above zero is an errno. */
export const Outcome = { done: 0, timedOut: -1, regionsChanged: -2, parseError: -3 } as const;

export interface NativeFault {
  readonly index: number;
  readonly outcome: number;
  /** The new region list, or the start of the reply that could not be parsed. */
  readonly text: string;
}

interface DmAddon {
  /** For each device "MAJOR:MINOR", its event count, name and uuid, each ended by NUL. A rejection has `errno`. */
  listDevices(): Promise<string>;
  planStats(devices: readonly DevicePlan[]): StatsPlan;
  /** Fills `values` with the counters and bins of each area, in the plan's order, except for the devices at fault. */
  readStats(plan: StatsPlan, values: BigInt64Array, timeoutMs: number): Promise<NativeFault[]>;
  // native/dm/stats_follower.h describes these. `pauseFollower` returns whether it wrote a newer reading to `values`.
  followStats(plan: StatsPlan, epoch: number, values: BigInt64Array): NumberSource;
  pauseFollower(follower: NumberSource, values: BigInt64Array): boolean;
  resumeFollower(follower: NumberSource, values: BigInt64Array): boolean;

  /** Only targets of `keylessTypes` keep their parameters in a table, and crypt with its key removed. */
  planQueries(queries: readonly Query[], keylessTypes: readonly string[]): QueryPlan;
  /**
   * `texts` has each reply ended by NUL. native/dm/table.h has the form of a table and a status. `failures` has an
   * index and an outcome for each query that failed.
   */
  runQueries(plan: QueryPlan, timeoutMs: number): Promise<{ failures?: Int32Array; texts: string }>;
  /** Resolves at the first change to any device after this call. Throws if device-mapper is unavailable. */
  nextEvent(): Promise<void>;
  /** Differs from its last result if any device has changed since. Throws as `nextEvent` does. */
  eventEpoch(): number;
  /** Whether a process holds a write lock on the file, as a running daemon does on its pid file. */
  isWriteLocked(path: string): boolean;
  /** Connects to an abstract socket without waiting, or throws. `uid` is the listener's. The caller must close `fd`. */
  connectAbstract(name: string): { readonly fd: number; readonly uid: number };

  /** `totals` is laid out as native/dm/running_totals.h says. Returns false if it left an area out. */
  addIncreases(totals: BigInt64Array, areas: number, width: number, values: BigInt64Array, offset: number): boolean;

  // The parsers behind the readings, so that they can be fuzzed.
  withoutKey(cryptTable: string): string;
  parseAreaLines(reply: string, expected: AreaLines): BigUint64Array | undefined;
}

export const dm = addon.dm as DmAddon;
