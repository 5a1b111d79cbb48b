import { addon } from './addon.js';

// Times are in microseconds since the epoch. Every function blocks, and throws PCP's own message.

/** Samples whose instances are the same. */
export interface Block {
  /** The instances of each metric, in one array for each indom. Absent while they are those of the last block. */
  readonly names?: readonly (readonly string[])[];
  /** For each metric, why the first sample has no values. */
  readonly errors: readonly (string | undefined)[];
  readonly times: Float64Array;
  /** By sample, then metric, then instance. NaN where there is none. */
  readonly values: Float64Array;
}

export interface Context {
  hostname(): string;
  /** The first and last time of an archive. */
  bounds(): Float64Array;
  /** Makes the source's time zone the one in use. */
  useOwnZone(): void;
  has(metric: string): boolean;
  /** As JSON, for each instance that has any. In an archive, at the time that it has reached. */
  instanceLabels(metric: string): string[];
  /** Chooses what `read` gives. An archive is interpolated every `step` from `start`, or not at all with a step of 0. */
  select(metrics: readonly string[], start: number, step: number): void;
  /** At most so many samples. Undefined at the end of an archive. */
  read(most: number): Block | undefined;
  close(): void;
}

type Text = string | undefined;

interface PmapiAddon {
  readonly Context: new (kind: 'host' | 'archive', name: string) => Context;
  parseInterval(text: string): number;
  /** The origin and the finish. `last` is undefined for a live source. */
  parseWindow(
    options: [start: Text, finish: Text, align: Text, origin: Text],
    first: number,
    last?: number,
  ): Float64Array;
  useZone(zone: string): void;
  /** How far the zone in use is ahead of UTC at a time. Both are in seconds. */
  zoneOffset(seconds: number): number;
}

export const pmapi = addon.pmapi as PmapiAddon;
