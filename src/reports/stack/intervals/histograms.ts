import { EXTENT_METRICS, type RegionExtents } from '../../source/histograms/region-extents.js';
import { histogramsOf, type HistogramSet } from '../../source/histograms/counters.js';
import { LatencyCounter, type LatencyCounts } from '../../source/histograms/latency-counts.js';
import type { LatestValues } from '../../source/latest-values.js';
import { Layout, Sample } from '../../source/sample.js';
import { BINS } from '../metrics.js';

const [START, LENGTH] = EXTENT_METRICS as [string, string];

function extentsIn(values: LatestValues): RegionExtents {
  const extents: RegionExtents = new Map();
  for (const region of values.instances(START)) {
    const [start, length] = [values.number(START, region)!, values.number(LENGTH, region)];
    if (length !== undefined) extents.set(region, { start, end: start + length });
  }
  return extents;
}

/** Follows the regions' histograms from sample to sample, and counts as the latency report does. */
export class Histograms {
  private readonly latencyCounter = new LatencyCounter(
    'device',
    () => true,
    () => undefined,
  );
  private layout = new Layout([[]]);
  private last: HistogramSet = new Map();

  /** The latencies of each device since the last call. */
  advance(values: LatestValues): ReadonlyMap<string, LatencyCounts> {
    const bins = values.readings.get(BINS)?.values ?? new Map<string, number>();
    const [names, known] = [[...bins.keys()], this.layout.names[0]!];
    // The bins' names are parsed once for each layout.
    if (names.length !== known.length || names.some((name, extent) => name !== known[extent])) {
      this.layout = new Layout([names]);
    }
    const before = this.last;
    this.last = histogramsOf(new Sample(values.time, this.layout, Float64Array.from(bins.values(), Number), 0));
    this.latencyCounter.note(this.last);
    return this.latencyCounter.countsBetween(before, this.last, 0, extentsIn(values));
  }
}
