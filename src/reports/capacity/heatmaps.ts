import { histogramsIn, type Histogram } from '../bins.js';
import type { Layout, Sample } from '../sample.js';
import type { Heatmap } from './findings.js';

const MAX_COLUMNS = 96;

interface Column {
  start: number;
  end: number;
  readonly counts: number[];
}

/** One histogram's increases, in columns that widen as the time grows. */
class Track {
  columns: Column[] = [];
  last: { readonly time: number; readonly counts: readonly number[] } | undefined;
  private width = 0;

  constructor(readonly lowerBoundsNs: readonly number[]) {}

  add(time: number, counts: readonly number[]): void {
    const before = this.last;
    this.last = { time, counts };
    const increases = counts.map((count, bin) => count - (before?.counts[bin] ?? NaN));
    if (!before || time <= before.time || !increases.every((increase) => increase >= 0)) return;
    this.append({ start: before.time, end: time, counts: increases });
    while (this.columns.length > MAX_COLUMNS) {
      const narrow = this.columns;
      this.width = Math.max(this.width * 2, ((time - narrow[0]!.start) / MAX_COLUMNS) * 2);
      this.columns = [];
      for (const column of narrow) this.append(column);
    }
  }

  private append(column: Column): void {
    const open = this.columns.at(-1);
    if (!open || column.end - open.start > this.width) return void this.columns.push(column);
    open.end = column.end;
    column.counts.forEach((count, bin) => (open.counts[bin]! += count));
  }
}

/** Gathers a heatmap for each histogram of a hist_count metric, in bounded memory. */
export class HeatmapCollector {
  private readonly tracks = new Map<string, Track>();
  private layout: Layout | undefined;
  private histograms: readonly Histogram[] = [];

  constructor(private readonly metric: number) {}

  add(sample: Sample): void {
    if (!sample.hasValues(this.metric)) {
      // A record of other metrics is no gap.
      if (sample.layout.names.some((_, metric) => sample.hasValues(metric))) return;
      for (const track of this.tracks.values()) track.last = undefined;
      return;
    }
    if (sample.layout !== this.layout)
      [this.layout, this.histograms] = [sample.layout, histogramsIn(sample.names(this.metric))];
    for (const { owner, lowerBoundsNs, instances } of this.histograms) {
      // An indom in an archive may still list the bins of a region that was made again with others.
      const present = [...instances.keys()].filter((bin) => !Number.isNaN(sample.value(this.metric, instances[bin]!)));
      if (present.length === 0) continue;
      const bounds = present.map((bin) => lowerBoundsNs[bin]!);
      if (this.tracks.get(owner)?.lowerBoundsNs.join() !== bounds.join()) this.tracks.set(owner, new Track(bounds));
      this.tracks.get(owner)!.add(
        sample.time,
        present.map((bin) => sample.value(this.metric, instances[bin]!)),
      );
    }
  }

  /** Each histogram since its bounds last changed. */
  finish(): Map<string, Heatmap> {
    const filled = [...this.tracks].filter(([, { columns }]) => columns.length > 0);
    return new Map(filled.map(([owner, { lowerBoundsNs, columns }]) => [owner, { lowerBoundsNs, columns }]));
  }
}
