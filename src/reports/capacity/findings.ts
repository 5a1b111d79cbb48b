import type { PluginLevel } from '../output/plugin-status.js';

// What the capacity report has found. Times are in microseconds since the epoch.

export type Level = PluginLevel;

/** `reason` says why in a few words. */
export type Forecast = { readonly reason: string } & (
  | { readonly kind: 'too-little-data' }
  /** Not growing, or too slowly to matter. */
  | { readonly kind: 'steady'; readonly bytesPerDay: number }
  | {
      readonly kind: 'filling';
      /** The growth of the daily or weekly peaks. It may be 0 or less if they already reach the store's size. */
      readonly bytesPerDay: number;
      /** `fullAt` and `daysLeft` count from the last sample. */
      readonly fullAt: number;
      readonly daysLeft: number;
      /** The range around `fullAt`. It has no end if the store may never fill. */
      readonly earliestAt: number;
      readonly latestAt?: number;
    }
);

export interface UsagePoint {
  readonly time: number;
  readonly usedBytes: number;
  readonly totalBytes: number;
}

/** The sparse loop file under a pool. */
export interface Backing {
  readonly file: string | undefined;
  /** The free space of the filesystem that holds the file. */
  readonly freeBytes: number;
  /** How much more the pool can store before it or that filesystem is full. */
  readonly roomBytes: number;
}

export interface VolumeGroup {
  readonly name: string;
  readonly time: number;
  readonly freeBytes: number;
  readonly totalBytes: number | undefined;
  readonly missingVolumes: number | undefined;
}

/** Something that can fill up: a thin pool's data or metadata, a VDO volume, a cache or a snapshot. */
export interface Store {
  readonly kind: 'thin-data' | 'thin-metadata' | 'vdo' | 'cache' | 'writecache' | 'snapshot';
  readonly name: string;
  /** Undefined for a store that has been broken or silent all along. */
  readonly latest: UsagePoint | undefined;
  /** The virtual size that its users see. */
  readonly promisedBytes: number | undefined;
  /** A description of the failure, if it has failed or is hung, read-only or invalid. */
  readonly fault: string | undefined;
  readonly forecast: Forecast;
  readonly level: Level;
  /** Thinned out to a few hundred points. */
  readonly history: readonly UsagePoint[];
  /** The mount points of all devices stacked on it, escaped as in mountinfo. */
  readonly mountPoints?: readonly string[];
  readonly backing?: Backing;
}

/** A store whose values stopped well before the end. */
export interface GoneStore {
  readonly kind: Store['kind'];
  readonly name: string;
  readonly lastSeen: number;
}

/** All NaN where the source lacks the metrics for it. */
export interface Spread {
  readonly mean: number;
  readonly p95: number;
  readonly peak: number;
}

/** Requests by latency and time. */
export interface Heatmap {
  /** The lower bound of each bin, in nanoseconds. The last bin has no end. */
  readonly lowerBoundsNs: readonly number[];
  /** At most a few hundred, rising. A gap has none. */
  readonly columns: readonly { readonly start: number; readonly end: number; readonly counts: readonly number[] }[];
}

export interface DeviceLoad {
  readonly name: string;
  readonly iops: Spread;
  readonly bytesPerSecond: Spread;
  readonly utilPercent: Spread;
  /** Undefined without any request. */
  readonly latencyMs: Spread | undefined;
  /** Escaped as in mountinfo. */
  readonly mountPoints?: readonly string[];
}

export interface Findings {
  readonly host: string;
  readonly start: number;
  readonly end: number;
  /** The host's time zone, if times are to be shown in it. */
  readonly zone?: string;
  /** Whole sentences, such as on files that could not be read. */
  readonly notes?: readonly string[];
  /** The most urgent first. */
  readonly stores: readonly Store[];
  readonly gone?: readonly GoneStore[];
  /** Undefined for a source without the metrics of volume groups, mount points and loop files. */
  readonly groups?: readonly VolumeGroup[];
  /** Why the groups are missing or out of date. */
  readonly groupError?: string;
  /** The error that a live host gave for its thin pools. */
  readonly poolError?: string;
  readonly devices: readonly DeviceLoad[];
  /** By the name of the region or group. Gathered only for the HTML page. */
  readonly heatmaps: ReadonlyMap<string, Heatmap>;
}
