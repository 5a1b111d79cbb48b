import type { Histogram } from '../../../source/histograms/percentiles.js';
import { deviceOfRegion } from '../../../source/histograms/bins.js';
import { hasNoReset, increaseOf, histogramsOf, type HistogramSet } from '../../../source/histograms/counters.js';
import { SECOND } from '../../../output/clock.js';
import { PoolRenames } from '../../../source/pool-names.js';
import type { Sample } from '../../../source/sample.js';
import type { Heatmap } from '../../findings.js';

const MAX_COLUMNS = 96;
/** The rate between records closer than this is noise. */
const SHORTEST_INTERVAL = SECOND / 20;

/** Samples are skipped for up to this share of the time so far, which is less than a column. */
const STRIDE = 1 / (4 * MAX_COLUMNS);

interface Column {
  start: number;
  end: number;
  readonly counts: number[];
}

/** One histogram's increases, in columns that widen as the time grows. */
class Track {
  columns: Column[] = [];
  /** The time of `last`. NaN after a gap. */
  lastTime = NaN;
  private width = 0;

  constructor(public last: Histogram) {}

  add(time: number, now: Histogram): void {
    const { last, lastTime } = this;
    if (time >= lastTime && time - lastTime < SHORTEST_INTERVAL) return;
    const increase = time > lastTime ? increaseOf(last, now)?.counts : undefined;
    if (increase) {
      const sums = this.columnFor(lastTime, time);
      for (let bin = 0; bin < sums.length; bin++) sums[bin]! += increase[bin]!;
    }
    this.last = now;
    this.lastTime = time;
    while (this.columns.length > MAX_COLUMNS) this.widen(time);
  }

  private widen(time: number): void {
    const narrow = this.columns;
    this.width = Math.max(this.width * 2, ((time - narrow[0]!.start) / MAX_COLUMNS) * 2);
    this.columns = [];
    for (const { start, end, counts } of narrow) {
      const sums = this.columnFor(start, end);
      counts.forEach((count, bin) => (sums[bin]! += count));
    }
  }

  /** The counts of the column for this time span. A gap is merged into a column only if it is too narrow to see. */
  private columnFor(start: number, end: number): number[] {
    const open = this.columns[this.columns.length - 1];
    if (open && end - open.start <= this.width && start - open.end <= this.width / 4) {
      open.end = end;
      return open.counts;
    }
    const counts = this.last.boundsNs.map(() => 0);
    this.columns.push({ start, end, counts });
    return counts;
  }
}

/** Gathers a heatmap for each histogram of a hist_count metric, in bounded memory. */
export class HeatmapCollector {
  private readonly tracks = new Map<string, Track>();
  private readonly renames = new PoolRenames();
  private reading: HistogramSet = new Map();
  private firstTime: number | undefined;
  private takenTime = NaN;
  /** The latest sample since any gap. */
  private latest: Sample | undefined;
  private isLatestTaken = true;

  constructor(private readonly metric: number) {}

  add(sample: Sample): void {
    if (!sample.hasValues(this.metric)) {
      // A record that holds only other metrics is not a gap.
      if (sample.layout.names.some((_, metric) => sample.hasValues(metric))) return;
      this.takeLatest();
      this.latest = undefined;
      for (const track of this.tracks.values()) track.lastTime = NaN;
      return;
    }
    // Counters are cumulative, so samples can be skipped, except on either side of a reset or a change of instances.
    const { latest, metric } = this;
    const stride = STRIDE * (sample.time - (this.firstTime ??= sample.time));
    const isSmooth =
      latest !== undefined &&
      sample.time >= latest.time &&
      sample.time - latest.time < stride &&
      hasNoReset(latest, sample, metric);
    if (!isSmooth) this.takeLatest();
    this.latest = sample;
    this.isLatestTaken = false;
    if (!isSmooth || sample.time - this.takenTime >= stride) this.takeLatest();
  }

  private takeLatest(): void {
    const sample = this.latest;
    if (!sample || this.isLatestTaken) return;
    this.isLatestTaken = true;
    this.takenTime = sample.time;
    const before = this.reading;
    const now = (this.reading = histogramsOf(sample, this.metric, true));
    if (now.size !== before.size || [...now.keys()].some((owner) => !before.has(owner))) {
      this.followRenames(new Set(Array.from(now.keys(), deviceOfRegion)));
      for (const [owner, track] of this.tracks) if (!now.has(owner)) track.lastTime = NaN;
    }
    for (const [owner, histogram] of now) {
      let track = this.tracks.get(owner);
      if (track?.last.boundsKey !== histogram.boundsKey) this.tracks.set(owner, (track = new Track(histogram)));
      track.add(sample.time, histogram);
    }
  }

  /** Carries the histograms of a pool's regions over to its new name. `devices` are those that have values now. */
  private followRenames(devices: ReadonlySet<string>): void {
    for (const device of devices) {
      const former = this.renames.formerName(device, (name) => devices.has(name));
      if (former === undefined) continue;
      for (const [owner, track] of [...this.tracks].filter(([each]) => deviceOfRegion(each) === former)) {
        track.lastTime = NaN;
        this.tracks.delete(owner);
        this.tracks.set(device + owner.slice(former.length), track);
      }
    }
  }

  /** The heatmap of each histogram, from the last change of its bounds on. */
  finish(): Map<string, Heatmap> {
    this.takeLatest();
    const filled = [...this.tracks].filter(([, { columns }]) => columns.length > 0);
    return new Map(filled.map(([owner, { last, columns }]) => [owner, { lowerBoundsNs: last.boundsNs, columns }]));
  }
}
