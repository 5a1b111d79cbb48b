// What the capacity report has found. Times are in microseconds since the epoch.

export type Level = 'ok' | 'warning' | 'critical';

export type Forecast =
  | { readonly kind: 'too-little-data' }
  /** Not growing, or too slowly to matter. */
  | { readonly kind: 'steady'; readonly bytesPerDay: number }
  /** `fullAt` and `daysLeft` count from the last sample. */
  | { readonly kind: 'filling'; readonly bytesPerDay: number; readonly fullAt: number; readonly daysLeft: number };

export interface UsagePoint {
  readonly time: number;
  readonly usedBytes: number;
  readonly totalBytes: number;
}

/** Something that can fill up. */
export interface Store {
  readonly kind: 'thin-data' | 'thin-metadata' | 'vdo' | 'cache' | 'writecache' | 'snapshot';
  readonly name: string;
  /** Undefined for a store that has been broken all along. */
  readonly latest: UsagePoint | undefined;
  /** The size that its users see. */
  readonly promisedBytes: number | undefined;
  /** In words, where it has failed, is read-only or is invalid. */
  readonly fault: string | undefined;
  readonly forecast: Forecast;
  readonly level: Level;
  /** Thinned out to a few hundred points. */
  readonly history: readonly UsagePoint[];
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
}

export interface Findings {
  readonly host: string;
  readonly start: number;
  readonly end: number;
  /** The most urgent first. */
  readonly stores: readonly Store[];
  readonly gone?: readonly GoneStore[];
  readonly devices: readonly DeviceLoad[];
  /** By the name of the region or group. Gathered only for the HTML page. */
  readonly heatmaps: ReadonlyMap<string, Heatmap>;
}
