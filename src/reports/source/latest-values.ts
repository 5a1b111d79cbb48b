import type { PcpRecord } from '../../native/pmapi.js';
import { SECOND } from '../output/clock.js';
import type { Options } from '../options/options.js';
import type { Source } from './source.js';

// Times are in microseconds since the epoch.

/** How far back an archive is searched, in steps, each for only the metrics that are still missing. */
const LOOK_BACK = [15, 180, 1200, 2 * 3600].map((seconds) => seconds * SECOND);
const NO_VALUES: ReadonlyMap<string, never> = new Map<string, never>();

/** What one metric had at one time. */
export interface Reading {
  readonly time: number;
  /** PCP's message, where the metric gave an error in place of values. */
  readonly error?: string;
  /** By instance name. A metric without an indom has the one instance "". */
  readonly values: ReadonlyMap<string, number | string>;
}

/** The latest reading of each metric at one time. */
export class LatestValues {
  /** `known` names the metrics that the source has at all, with a reading or not. */
  constructor(
    readonly time: number,
    readonly readings: ReadonlyMap<string, Reading>,
    readonly known: ReadonlySet<string> = new Set(readings.keys()),
    readonly isArchived = false,
  ) {}

  /** Whether the metric was read without an error. It may still have no instances. */
  has(metric: string): boolean {
    return this.readings.has(metric) && this.error(metric) === undefined;
  }

  error(metric: string): string | undefined {
    return this.readings.get(metric)?.error;
  }

  /** How long before `time` the metric was read. */
  age(metric: string): number | undefined {
    const reading = this.readings.get(metric);
    return reading && this.time - reading.time;
  }

  /** The instances for which any of these metrics has a value. */
  instances(...metrics: string[]): string[] {
    return [...new Set(metrics.flatMap((metric) => [...this.valuesOf(metric).keys()]))];
  }

  number(metric: string, instance = ''): number | undefined {
    const value = this.valuesOf(metric).get(instance);
    return typeof value === 'number' ? value : undefined;
  }

  text(metric: string, instance = ''): string | undefined {
    const value = this.valuesOf(metric).get(instance);
    return typeof value === 'string' ? value : undefined;
  }

  private valuesOf(metric: string): Reading['values'] {
    return this.readings.get(metric)?.values ?? NO_VALUES;
  }
}

/** The readings in a record that was read for these metrics. */
export function readingsIn({ time, sets }: PcpRecord, metrics: readonly string[]): [string, Reading][] {
  return sets.flatMap((set, index): [string, Reading][] => {
    if (!set) return [];
    const values = new Map(set.instances.map((instance, position) => [instance, set.values[position]!]));
    return [[metrics[index]!, { time, error: set.error, values }]];
  });
}

function liveValues(source: Source, metrics: readonly string[]): LatestValues {
  const { metricErrors, records } = source.records(metrics);
  const [record] = records;
  const time = record?.time ?? Date.now() * 1000;
  const readings = new Map(record && readingsIn(record, metrics));
  for (const [index, error] of metricErrors.entries()) {
    if (error) readings.set(metrics[index]!, { time, error, values: NO_VALUES });
  }
  return new LatestValues(time, readings);
}

// Reads forward, because libpcp cannot read backward from the end of a torn archive.
function archivedValues(source: Source, metrics: readonly string[], time: number): LatestValues {
  const [first, end] = source.bounds;
  const known = metrics.filter((metric) => source.has(metric));
  const readings = new Map<string, Reading>();
  let last = Math.min(time, end!);
  for (const span of LOOK_BACK) {
    const missing = known.filter((metric) => !readings.has(metric));
    const start = Math.max(first, time - span);
    if (missing.length === 0) break;
    if (start > last) continue;
    let hasMark = false;
    for (const record of source.records(missing, start, last).records) {
      // A mark at exactly this time, as at the end of an archive, does not yet invalidate the values.
      if (record.isMark && record.time < time) {
        hasMark = true;
        for (const metric of missing) readings.delete(metric);
      }
      for (const [metric, reading] of readingsIn(record, missing)) readings.set(metric, reading);
    }
    if (hasMark) break;
    last = start - 1;
  }
  return new LatestValues(time, readings, new Set(known), true);
}

/** The time that the options ask about in an archive: that of -O, or else the end of the window. */
export function timeAskedFor(source: Source, options: Options): number {
  return options.has('origin') ? source.start : source.finish;
}

/**
 * What a live host has now, or the last record of each metric that an archive has at or before `time`. That record is
 * at most two hours old, and never from before a mark. A metric that the source lacks has no reading.
 */
export function latestValues(source: Source, metrics: readonly string[], time = source.finish): LatestValues {
  return source.isArchive ? archivedValues(source, metrics, time) : liveValues(source, metrics);
}
