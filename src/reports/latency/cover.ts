import { countOf, type Histogram } from './percentiles.js';
import type { Place } from './places.js';

/** A region or group in one interval. */
export interface Part {
  readonly place: Place | undefined;
  /** Undefined where it cannot be known. */
  readonly increase: Histogram | undefined;
}

export interface Cover {
  readonly histograms: readonly Histogram[];
  /** Whether the parts that were left out could have added nothing. */
  readonly isComplete: boolean;
}

type Placed = Part & { readonly place: Place; readonly increase: Histogram };

interface Choice {
  readonly bytes: number;
  readonly regions: number;
  readonly bins: number;
  readonly last?: { readonly histogram: Histogram; readonly before: Choice };
}

// Fewer regions split fewer requests in two, and more bins give narrower ranges.
function isBetter(first: Choice, second: Choice): boolean {
  return (first.bytes - second.bytes || second.regions - first.regions || first.bins - second.bins) > 0;
}

function widestDisjoint(parts: Placed[]): Choice {
  parts.sort((first, second) => first.place.end - second.place.end);
  const best: Choice[] = [{ bytes: 0, regions: 0, bins: 0 }];
  parts.forEach(({ place, increase }, index) => {
    let earlier = index;
    while (earlier > 0 && parts[earlier - 1]!.place.end > place.start) earlier--;
    const before = best[earlier]!;
    const taken: Choice = {
      bytes: before.bytes + place.end - place.start,
      regions: before.regions + 1,
      bins: before.bins + increase.counts.length,
      last: { histogram: increase, before },
    };
    best.push(isBetter(taken, best[index]!) ? taken : best[index]!);
  });
  return best.at(-1)!;
}

function bytesInAny(places: Place[]): number {
  let [bytes, reached] = [0, 0];
  for (const { start, end } of places.sort((first, second) => first.start - second.start)) {
    bytes += Math.max(0, end - Math.max(start, reached));
    reached = Math.max(reached, end);
  }
  return bytes;
}

/** Those of a device's regions that can be added up without counting a request twice. */
export function coverOf(parts: readonly Part[]): Cover {
  const known = parts.flatMap(({ increase }) => increase ?? []);
  if (parts.length === 1 || known.length === 0) return { histograms: known, isComplete: known.length > 0 };

  const choice = widestDisjoint(parts.filter((part): part is Placed => Boolean(part.place && part.increase)));
  const histograms: Histogram[] = [];
  for (let step = choice.last; step; step = step.before.last) histograms.push(step.histogram);
  const places = parts.flatMap(({ place }) => place ?? []);
  if (places.length === parts.length) return { histograms, isComplete: choice.bytes === bytesInAny(places) };

  // A region whose place is unknown may overlap any other, so it can only stand alone.
  const busiest = known.reduce((most, each) => (countOf([each]) > countOf([most]) ? each : most));
  return { histograms: countOf([busiest]) >= countOf(histograms) ? [busiest] : histograms, isComplete: false };
}
