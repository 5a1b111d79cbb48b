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

/** An outcome above zero is an errno. */
export const Outcome = { done: 0, late: -1, regionsChanged: -2, notUnderstood: -3 } as const;

export interface NativeFault {
  readonly index: number;
  readonly outcome: number;
  /** The new region list, or the start of the reply that was not understood. */
  readonly text: string;
}

interface DmAddon {
  /** For each device "MAJOR:MINOR", its event count, name and uuid, each ended by NUL. A rejection has `errno`. */
  listDevices(): Promise<string>;
  planStats(devices: readonly DevicePlan[]): StatsPlan;
  /** Fills `values` with the counters and bins of each area, in the plan's order, except for the devices at fault. */
  readStats(plan: StatsPlan, values: BigInt64Array, timeoutMs: number): Promise<NativeFault[]>;
  parseAreaLines(reply: string, expected: AreaLines): BigUint64Array | undefined;
}

export const dm = addon.dm as DmAddon;
