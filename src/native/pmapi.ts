import { addon } from './addon.js';

// Times are in microseconds since the epoch. Every function blocks, and throws PCP's own message.

/** Whether a record holds only other metrics, holds some that were chosen, or marks a gap. */
export const RecordKind = { others: 0, chosen: 1, mark: 2 } as const;
/** The count of a metric that is no part of a record. */
export const NOT_RECORDED = -(2 ** 31);

/** Records whose instances are the same. */
export interface Block {
  /** The instances of each metric, in one array for each indom. Absent while they are those of the last block. */
  readonly names?: readonly (readonly string[])[];
  /** For each metric, why the first record has no values. */
  readonly errors: readonly (string | undefined)[];
  readonly times: Float64Array;
  /** The RecordKind of each. Only those of the kind `chosen` have counts and values. */
  readonly kinds: Uint8Array;
  /** By record, then metric: how many values it has, PCP's negative error, or NOT_RECORDED. */
  readonly counts: Int32Array;
  /** By record, then metric, then instance. NaN where there is none. */
  readonly values: Float64Array;
}

/** One metric's part of a record. A metric without an indom has the one instance "". */
export interface ValueSet {
  readonly error?: string;
  readonly instances: readonly string[];
  readonly values: readonly (number | string)[];
}

/** One fetch from a host, or one record of an archive. */
export interface PcpRecord {
  readonly time: number;
  /** Where pmlogger has missed something. */
  readonly isMark: boolean;
  /** For each metric, unless the record lacks it. */
  readonly sets: readonly (ValueSet | undefined)[];
}

export interface Context {
  hostname(): string;
  /** When an archive was begun, and its host's TZ. */
  label(): { readonly start: number; readonly zone: string };
  /** The time of an archive's last record. */
  end(): number;
  /** A line for each metric: its name, a space, and the number of its indom. */
  catalog(): string;
  /** A host's TZ. Asking also makes it the zone in use. */
  zone(): string;
  has(metric: string): boolean;
  /** As JSON, for each instance that has any. In an archive, at the time that it has reached. */
  instanceLabels(metric: string): string[];
  /**
   * Chooses what `read` gives. An archive gives its records as they are, from `start` on.
   * `changes` are all the times, in order, at which these metrics' indoms change. They spare a listing for each record.
   * `volumes` are the paths of all of an archive's, uncompressed and in order. They are read faster, but from the start.
   */
  select(metrics: readonly string[], start: number, changes?: readonly number[], volumes?: readonly string[]): void;
  /** At most so many samples. Undefined at the end of an archive. */
  read(most: number): Block | undefined;
  /** Chooses what `readRecord` gives. Returns for each metric why it cannot be read, and null for an unknown name. */
  selectRecords(metrics: readonly string[], start: number): (string | null | undefined)[];
  /** Undefined at the end of an archive, and where none of the metrics can be read. */
  readRecord(): PcpRecord | undefined;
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
  /** Ends the process with this output and status after a time, even while a call blocks. Replaces an earlier timer. */
  setExitTimer(milliseconds: number, output: string, status: number): void;
  clearExitTimer(): void;
}

export const pmapi = addon.pmapi as PmapiAddon;
