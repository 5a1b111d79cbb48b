import { bytesInAny, widestDisjoint, type Extent } from '../../../regions/cover.js';
import { countOf, type Histogram } from './percentiles.js';

/** A region or group in one interval. */
export interface RegionDelta {
  readonly extent: Extent | undefined;
  /** Undefined where it cannot be known. */
  readonly increase: Histogram | undefined;
}

export interface Cover {
  readonly histograms: readonly Histogram[];
  /** Whether the chosen regions counted all that any region could have. */
  readonly isComplete: boolean;
}

type WithExtent = RegionDelta & { readonly extent: Extent; readonly increase: Histogram };

/** Whether a region counted requests before a shrink left it past the end of its device. */
function wasCutOff({ extent, increase }: RegionDelta): boolean {
  return extent?.start === extent?.end && increase !== undefined && countOf([increase]) > 0;
}

/** Those of a device's regions that can be added up without counting a request twice. */
export function coverOf(parts: readonly RegionDelta[]): Cover {
  if (parts.length === 1 && parts[0]!.increase) return { histograms: [parts[0]!.increase], isComplete: true };
  const known = parts.flatMap(({ increase }) => increase ?? []);
  if (known.length === 0) return { histograms: known, isComplete: false };

  const withExtent = parts.filter((part): part is WithExtent => Boolean(part.extent && part.increase));
  // Fewer regions split fewer requests in two, and more bins give narrower ranges.
  const chosen = widestDisjoint(withExtent, ({ increase }) => [-1, increase.counts.length]);
  const histograms = chosen.map(({ increase }) => increase).reverse();
  const bytes = bytesInAny(chosen.map(({ extent }) => extent));
  const extents = parts.flatMap(({ extent }) => extent ?? []);
  if (extents.length === parts.length && histograms.length > 0) {
    return { histograms, isComplete: bytes === bytesInAny(extents) && !parts.some(wasCutOff) };
  }

  // A region whose extent is unknown may overlap any other, so it can only be used alone.
  const busiest = known.reduce((most, each) => (countOf([each]) > countOf([most]) ? each : most));
  return { histograms: countOf([busiest]) >= countOf(histograms) ? [busiest] : histograms, isComplete: false };
}
