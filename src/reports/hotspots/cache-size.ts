import type { Extent } from '../../regions/cover.js';

export const CACHE_PERCENTS = [80, 90, 99];

export interface Load extends Extent {
  readonly amount: number;
}

export interface Cache {
  readonly percent: number;
  readonly bytes: number;
  readonly areas: number;
  /** The ranges that it would hold, by offset, with neighbours joined. */
  readonly ranges: readonly Extent[];
}

function joined(extents: readonly Extent[]): Extent[] {
  const ranges: Extent[] = [];
  for (const { start, end } of extents.toSorted((one, other) => one.start - other.start)) {
    ranges.push({ start: ranges.at(-1)?.end === start ? ranges.pop()!.start : start, end });
  }
  return ranges;
}

/** For each percent, the smallest cache of the densest areas that takes that share of the load. Empty if idle. */
export function cachesFor(loads: readonly Load[], percents: readonly number[] = CACHE_PERCENTS): Cache[] {
  const density = ({ amount, start, end }: Load): number => amount / (end - start);
  const busy = loads.filter(({ amount }) => amount > 0);
  busy.sort((one, other) => density(other) - density(one) || one.start - other.start);
  const total = busy.reduce((sum, { amount }) => sum + amount, 0);
  return (total > 0 ? percents : []).map((percent) => {
    let [areas, taken, bytes] = [0, 0, 0];
    while (taken * 100 < total * percent) {
      const { amount, start, end } = busy[areas++]!;
      taken += amount;
      bytes += end - start;
    }
    return { percent, bytes, areas, ranges: joined(busy.slice(0, areas)) };
  });
}
