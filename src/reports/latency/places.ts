import { Options } from '../options.js';
import type { Sample } from '../sample.js';
import { Source } from '../source.js';

export const PLACE_METRICS = ['dmstats.region.start', 'dmstats.region.length'];

/** In bytes of the device. */
export interface Place {
  readonly start: number;
  readonly end: number;
}

/** By region. An archive may tell a place only once, so it is remembered. */
export type Places = Map<string, Place>;

/** `metric` is where PLACE_METRICS begin in the sample. Returns whether it had any place. */
export function notePlaces(places: Places, sample: Sample, metric: number): boolean {
  let hasAny = false;
  sample.names(metric).forEach((region, instance) => {
    const start = sample.value(metric, instance);
    const end = start + sample.value(metric + 1, instance);
    if (Number.isNaN(end)) return;
    places.set(region, { start, end });
    hasAny = true;
  });
  return hasAny;
}

/** What archives tell before the window of a report begins. */
export async function placesBefore(archives: readonly string[], time: number): Promise<Places> {
  const places: Places = new Map();
  const source = new Source(new Options(new Map([['archive', archives]])));
  try {
    if (source.start >= time) return places;
    for await (const samples of source.samples(PLACE_METRICS, { step: 0 })) {
      for (const sample of samples) {
        if (sample.time >= time) return places;
        // After a gap, the same id may be another region.
        if (!notePlaces(places, sample, 0)) places.clear();
      }
    }
    return places;
  } finally {
    source.close();
  }
}
