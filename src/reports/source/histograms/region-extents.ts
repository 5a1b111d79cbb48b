import type { Extent } from '../../../regions/cover.js';
import { Options } from '../../options/options.js';
import type { Sample } from '../sample.js';
import { Source } from '../source.js';

export const EXTENT_METRICS = ['dmstats.region.start', 'dmstats.region.length'];

/** By region. An archive may record an extent only once, so it is remembered. */
export type RegionExtents = Map<string, Extent>;

/** `metric` is where EXTENT_METRICS begin in the sample. Returns whether it had any extent. */
export function updateExtents(extents: RegionExtents, sample: Sample, metric: number): boolean {
  let hasAny = false;
  sample.names(metric).forEach((region, instance) => {
    const start = sample.value(metric, instance);
    const end = start + sample.value(metric + 1, instance);
    if (Number.isNaN(end)) return;
    extents.set(region, { start, end });
    hasAny = true;
  });
  return hasAny;
}

/** Whether `updateExtents` would change nothing. */
export function hasSameExtents(extents: RegionExtents, sample: Sample, metric: number): boolean {
  return sample.names(metric).every((region, instance) => {
    const start = sample.value(metric, instance);
    const end = start + sample.value(metric + 1, instance);
    const extent = Number.isNaN(end) || extents.get(region);
    return extent === true || (extent?.start === start && extent.end === end);
  });
}

/** The extents that the archives recorded before the report's window begins. */
export async function extentsBefore(archives: readonly string[], time: number): Promise<RegionExtents> {
  const extents: RegionExtents = new Map();
  const source = new Source(new Options(new Map([['archive', archives]])));
  try {
    if (source.start >= time) return extents;
    for await (const samples of source.samples(EXTENT_METRICS, { step: 0 })) {
      for (const sample of samples) {
        if (sample.time >= time) return extents;
        // After a gap, the same id may be another region.
        if (!updateExtents(extents, sample, 0)) extents.clear();
      }
    }
    return extents;
  } finally {
    source.close();
  }
}
