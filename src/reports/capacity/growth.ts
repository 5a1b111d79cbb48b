import { CYCLES, type Fall } from './falls.js';
import type { UsagePoint } from './findings.js';
import { DAY, HOUR } from './history.js';

const GRID_POINTS = 720;
const SHORTEST_GAP = 6 * HOUR;
/** Turns a median absolute deviation into a standard one. */
const MAD_TO_SIGMA = 1.4826;

export interface Growth {
  readonly bytesPerDay: number;
  /** The standard error of `bytesPerDay`. */
  readonly error: number;
  /** How far apart the compared times were. */
  readonly lag: number;
}

function median(values: readonly number[]): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[sorted.length >> 1]! + sorted[(sorted.length - 1) >> 1]!) / 2;
}

function spanOf(points: readonly UsagePoint[]): number {
  return points.at(-1)!.time - points[0]!.time;
}

/** The usage at every `step`. NaN between points that are more than `gap` apart. */
function resample(points: readonly UsagePoint[], step: number, gap: number): number[] {
  const values: number[] = [];
  for (let index = 1; index < points.length; index++) {
    const [from, to] = [points[index - 1]!, points[index]!];
    const width = to.time - from.time;
    for (let time; (time = points[0]!.time + values.length * step) <= to.time;) {
      values.push(width > gap ? NaN : from.usedBytes + ((to.usedBytes - from.usedBytes) * (time - from.time)) / width);
    }
  }
  return values;
}

/** The growth per day between each time and `lag` later, and how much time those comparisons start in. */
function compare(runs: readonly UsagePoint[][], lag: number, gap: number): { rates: number[]; covered: number } {
  const span = runs.reduce((sum, run) => sum + spanOf(run), 0);
  const steps = Math.ceil((lag * GRID_POINTS) / span);
  const rates = runs
    .map((run) => resample(run, lag / steps, gap))
    .flatMap((values) => values.slice(steps).map((value, index) => ((value - values[index]!) * DAY) / lag))
    .filter((rate) => !Number.isNaN(rate));
  return { rates, covered: (rates.length * lag) / steps };
}

function summarise(rates: readonly number[], lag: number, points: number): Growth {
  const middle = median(rates);
  const mean = rates.reduce((sum, rate) => sum + rate) / rates.length;
  const sigma = MAD_TO_SIGMA * median(rates.map((rate) => Math.abs(rate - middle)));
  // Neighbouring comparisons share their points, so only some of them are independent.
  const error = sigma / Math.sqrt(Math.min(points, rates.length) / 4);
  // The median misses growth that comes in lumps, and the mean is dragged down by a drop that hid among the trims.
  return { bytesPerDay: Math.max(middle, mean), error, lag };
}

/** Compares usage a whole cycle apart, which cancels the cycle, and never across one of the `breaks`. */
export function growthOf(points: readonly UsagePoint[], breaks: readonly Fall[]): Growth | undefined {
  const runs = [0, ...breaks.map(({ bottom }) => bottom)].map((first, index) => {
    return points.slice(first, (breaks[index]?.top ?? points.length) + 1);
  });
  const longest = Math.max(...runs.map(spanOf));
  if (longest === 0) return undefined;
  const gap = Math.max(SHORTEST_GAP, 3 * median(points.slice(1).map(({ time }, index) => time - points[index]!.time)));
  for (const cycle of CYCLES.filter((each) => each < longest)) {
    const { rates, covered } = compare(runs, cycle, gap);
    if (covered >= 0.9 * cycle) return summarise(rates, cycle, points.length);
  }
  return summarise(compare(runs, longest / 3, Infinity).rates, longest / 3, points.length);
}
