import { bytesInAny, widestDisjoint, type Extent } from '../../../regions/cover.js';

export interface Area {
  /** Its index among the names of a reading. */
  readonly instance: number;
  readonly name: string;
  /** DEVICE:ID. */
  readonly region: string;
  readonly extent: Extent;
}

export interface AreaCover {
  /** Disjoint, and by offset. */
  readonly areas: readonly Area[];
  /** Coarser areas that cover more, and so show how much I/O the chosen ones miss. Empty if there are none. */
  readonly wider: readonly Area[];
  /** The regions with several areas that were not used, although they are finer or cover other sectors. */
  readonly leftOut: readonly string[];
}

/** DEVICE:REGION of an area, or DEVICE of a region. A device's own name may have colons. */
export function parentOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf(':')));
}

/** The index of the last extent that starts at or before an offset, or -1. They must be sorted by start. */
export function indexAt(extents: readonly Extent[], offset: number): number {
  let [low, high] = [0, extents.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (extents[middle]!.start <= offset) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The last of some disjoint, sorted extents that overlaps the given one. */
export function overlapping<Each extends Extent>(extents: readonly Each[], { start, end }: Extent): Each | undefined {
  const last = extents[indexAt(extents, end - 1)];
  return last && last.end > start ? last : undefined;
}

function widest(areas: readonly Area[]): Area[] {
  // Among covers of equal size, the one with the most areas gives the most detail.
  return widestDisjoint(areas, () => [1, 0]);
}

/** Drops each area that holds another, as a region over a whole device holds the extents of a file. */
function innermost(areas: readonly Area[]): Area[] {
  let nearestEnd = Infinity;
  return areas
    .toSorted(({ extent: one }, { extent: other }) => other.start - one.start || one.end - other.end)
    .filter(({ extent: { end } }) => {
      const isInnermost = end < nearestEnd;
      nearestEnd = Math.min(nearestEnd, end);
      return isInnermost;
    });
}

/** Chooses areas so that no sector counts twice. Regions of a single area only fill what the others leave. */
export function chooseAreas(all: readonly Area[]): AreaCover {
  const sizes = new Map<string, number>();
  for (const { region } of all) sizes.set(region, (sizes.get(region) ?? 0) + 1);
  if (sizes.size === 1) {
    return { areas: all.toSorted((one, other) => one.extent.start - other.extent.start), wider: [], leftOut: [] };
  }
  const split = widest(all.filter(({ region }) => sizes.get(region)! > 1));
  const taken = split.map(({ extent }) => extent);
  const singles = all.filter(({ region, extent }) => sizes.get(region) === 1 && !overlapping(taken, extent));
  const areas = [...split, ...widest(innermost(singles))].sort((one, other) => one.extent.start - other.extent.start);

  const cover = widest(all);
  const bytesOf = (some: readonly Area[]): number => bytesInAny(some.map(({ extent }) => extent));
  const used = new Set(areas.map(({ region }) => region));
  const extents = areas.map(({ extent }) => extent);
  const addsDetail = ({ extent }: Area): boolean => {
    const chosen = overlapping(extents, extent);
    return !chosen || chosen.end - chosen.start > extent.end - extent.start;
  };
  const unused = all.filter(({ region }) => sizes.get(region)! > 1 && !used.has(region));
  const leftOut = [...new Set(unused.filter(addsDetail).map(({ region }) => region))];
  return { areas, wider: bytesOf(cover) > bytesOf(areas) ? cover : [], leftOut };
}
