import { KEEP_REGIONS } from '../../../advice/commands.js';
import { MAP_FILE } from '../../../regions/defaults.js';
import { REQUEST_BASED_METRIC } from '../../../text/request-based.js';
import { coverageOf, type EmptyReport } from '../../output/empty-report.js';
import { classifyRecords } from '../../source/record-spacing.js';
import { warn } from '../../output/print.js';
import type { Sample } from '../../source/sample.js';
import type { Sampling } from '../../source/sampling.js';
import type { Source } from '../../source/source.js';
import {
  hasSameExtents,
  updateExtents,
  EXTENT_METRICS,
  extentsBefore,
  type RegionExtents,
} from '../../source/histograms/region-extents.js';
import { hasNoReset, histogramsOf, type HistogramSet } from '../../source/histograms/counters.js';
import { RequestBasedDevices } from './request-based.js';
import { LatencyCounter, type Subject, type LatencyCounts } from '../../source/histograms/latency-counts.js';

export interface Period {
  readonly from: number;
  readonly to: number;
  /** By name. Empty in a gap. */
  readonly latencies: ReadonlyMap<string, LatencyCounts>;
  /** Whether no histogram at all had values at one of its ends. */
  readonly isGap?: boolean;
  /** Whether it ends at a boundary. */
  readonly endsStep?: boolean;
}

/** Decides where periods end. Between boundaries, records in which only the counts changed form one period. */
export interface Boundaries {
  /** Called for each record: "after" ends the period with it, and "around" gives it a period of its own. */
  at(from: number, to: number): 'after' | 'around' | undefined;
  /** Called at a gap. */
  restart(): void;
}

export interface Selection {
  readonly subject: Subject;
  readonly matches: (name: string) => boolean;
  /** Empty for a live host. */
  readonly archives: readonly string[];
  readonly emptyReport: EmptyReport;
}

export function metricOf(subject: Subject): string {
  return subject === 'group' ? 'dmstats.group.histogram.hist_count' : 'dmstats.histogram.hist_count';
}

function noHistograms(subject: Subject, source: Source, requestBased: RequestBasedDevices): Error {
  const reason = requestBased.takeWarning();
  if (reason && subject !== 'group') return new Error(reason);
  if (reason) warn(reason);
  const lack = `no ${subject === 'group' ? 'group' : 'region'} has a latency histogram`;
  if (source.isArchive) return new Error(`${lack} in ${metricOf(subject)}${coverageOf(source)}`);
  return new Error(`${lack}: run "${subject === 'group' ? MAP_FILE : KEEP_REGIONS}"`);
}

/** Makes periods of samples whose first metric is a hist_count. */
class PeriodBuilder {
  hasSeenAny = false;
  readonly made: Period[] = [];
  /** Where the open period begins. */
  private first: { readonly time: number; readonly reading: HistogramSet } | undefined;
  private latest: Sample | undefined;

  constructor(
    private readonly latencyCounter: LatencyCounter,
    private readonly boundaries: Boundaries,
    private readonly extents: RegionExtents,
  ) {}

  /** `updateExtents` is given if the sample has new extents. */
  add(sample: Sample, followsAbsence: boolean, updateExtents?: () => void): void {
    const { latest } = this;
    const isFollowing = latest !== undefined && sample.time > latest.time;
    const boundary = isFollowing ? this.boundaries.at(latest.time, sample.time) : undefined;
    const isSame =
      isFollowing && !followsAbsence && !updateExtents && boundary !== 'around' && hasNoReset(latest, sample);
    if (!isSame) this.close();
    updateExtents?.();
    if (followsAbsence && this.first) this.first = { time: this.first.time, reading: new Map() };
    if (!isFollowing) this.first = undefined;
    this.latest = sample;
    if (!isSame || boundary) this.close(boundary !== undefined);
  }

  /** Ends the open period at the latest sample. */
  close(endsStep = false): void {
    const { first, latest, extents, latencyCounter } = this;
    if (!latest || first?.time === latest.time) return;
    const [time, reading] = [latest.time, histogramsOf(latest)];
    this.hasSeenAny ||= reading.size > 0;
    latencyCounter.note(reading);
    if (first) {
      const latencies = latencyCounter.countsBetween(first.reading, reading, time - first.time, extents);
      const isGap = first.reading.size === 0 || reading.size === 0;
      if (isGap) this.boundaries.restart();
      this.made.push({ from: first.time, to: time, latencies, isGap, endsStep });
    }
    // A deleted region's id may be reused for another extent.
    if (reading.size === 0) extents.clear();
    for (const owner of first?.reading.keys() ?? []) if (!reading.has(owner)) extents.delete(owner);
    this.first = { time, reading };
  }
}

/** Periods that cover the time from the first sample to the last. */
export async function* periodsOf(
  source: Source,
  { subject, archives, matches, emptyReport }: Selection,
  sampling: Sampling,
  boundaries: Boundaries,
): AsyncGenerator<Period> {
  const readsExtents = subject === 'device' && EXTENT_METRICS.every((metric) => source.has(metric));
  const extents: RegionExtents =
    readsExtents && source.isArchive ? await extentsBefore(archives, source.start) : new Map();
  const metrics = [metricOf(subject), ...(readsExtents ? EXTENT_METRICS : [])];
  const readsModes = source.has(REQUEST_BASED_METRIC);
  const requestBased = new RequestBasedDevices((name) => subject === 'group' || matches(name) || matches(`${name}:0`));
  const latencyCounter = new LatencyCounter(subject, matches, (name, isChosen) => emptyReport.noteName(name, isChosen));
  const builder = new PeriodBuilder(latencyCounter, boundaries, extents);
  const samples = source.samples(readsModes ? [...metrics, REQUEST_BASED_METRIC] : metrics, sampling);
  const spacing = { archives, metric: metrics[0]!, isCounted: (sample: Sample): boolean => sample.hasValues(0) };
  let awaitsRepeat = false;

  for await (const records of classifyRecords(samples, spacing)) {
    for (const { sample, isGap, isRepeat, isSuperseded, followsAbsence } of records) {
      const isMoved = readsExtents && !hasSameExtents(extents, sample, 1);
      if (readsModes) requestBased.note(sample, metrics.length);
      const isSkipped = isSuperseded || (isRepeat && !awaitsRepeat);
      if (sample.hasValues(0)) awaitsRepeat = isSuperseded === true;
      // A record with only extents or modes is not a gap in the histograms.
      if (source.isArchive && (isSkipped || !(isGap || sample.hasValues(0)))) {
        if (isMoved) builder.close();
        if (isMoved) updateExtents(extents, sample, 1);
      } else builder.add(sample, followsAbsence, isMoved ? () => updateExtents(extents, sample, 1) : undefined);

      if (!builder.hasSeenAny && !source.isArchive) throw noHistograms(subject, source, requestBased);
      const warning = builder.hasSeenAny ? requestBased.takeWarning() : undefined;
      if (warning) warn(warning);
      emptyReport.warnIfUnmatched();
      if (builder.made.length > 0) yield* builder.made.splice(0);
    }
  }
  builder.close();
  yield* builder.made;
  if (!builder.hasSeenAny) throw noHistograms(subject, source, requestBased);
}
