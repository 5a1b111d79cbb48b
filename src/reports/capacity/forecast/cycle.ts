import type { Jump } from './jumps.js';
import type { Series } from './series.js';
import { LinearFits, mean, median, sum } from './statistics.js';

const CYCLE_DAYS = [0.25, 1 / 3, 0.5, 1, 2, 3, 4, 5, 6, 7, 10, 14];
const FEWEST_CYCLES = 1.7;
const MIN_AMPLITUDE = 0.001;

/** What repeats in a series. */
export interface Cycle {
  readonly days: number;
  /** For each slot of the cycle, the usage minus the peak usage, so never above 0. */
  readonly shape: readonly number[];
}

export function phaseOf(slot: number, length: number): number {
  return ((slot % length) + length) % length;
}

/** The growth over `lag` slots, minus the median growth. NaN in gaps. */
function detrendedChanges({ slots, used }: Series, lag: number): Float64Array {
  const even = new Float64Array(slots.at(-1)! - slots[0]! + 1).fill(NaN);
  slots.forEach((slot, index) => (even[slot - slots[0]!] = used[index]!));
  const changes = even.subarray(lag).map((value, index) => value - even[index]!);
  const known: number[] = [];
  for (const change of changes) if (!Number.isNaN(change)) known.push(change);
  const usual = median(known);
  return changes.map((change) => change - usual);
}

/** Each product is capped by the smaller change of its pair, so that a single event cannot look like a cycle. */
function autocorrelation(changes: Float64Array, lag: number): number {
  let total = 0;
  let count = 0;
  for (let index = lag; index < changes.length; index++) {
    const now = changes[index]!;
    const then = changes[index - lag]!;
    // The smaller square with the sign of the product, without the branches that make this loop slow.
    const smaller = (Math.abs(now + then) - Math.abs(now - then)) / 2;
    if (Number.isNaN(smaller)) continue;
    total += smaller * Math.abs(smaller);
    count++;
  }
  return total / Math.max(1, count);
}

/** The shortest length in days after which the series repeats about as well as after any. */
export function cycleDaysOf(series: Series, noise: number): number | undefined {
  const { slotsPerDay, slots } = series;
  const span = slots.at(-1)! - slots[0]!;
  for (const lag of new Set([1 / 8, 3 / 4].map((days) => Math.max(1, Math.round(days * slotsPerDay))))) {
    const changes = detrendedChanges(series, lag);
    const variance = autocorrelation(changes, 0);
    const found = CYCLE_DAYS.flatMap((days) => {
      const length = days * slotsPerDay;
      if (!Number.isInteger(length) || length < 1.3 * lag || length < 3 || span < FEWEST_CYCLES * length) return [];
      // A change of growth rate correlates at every lag, so the correlation at other lags is subtracted.
      const between = Math.min(...[0.5, 0.7].map((share) => autocorrelation(changes, Math.round(share * length))));
      const score = autocorrelation(changes, length) - Math.max(0, between);
      const chance = (5 * noise ** 2) / Math.sqrt(span - length);
      const isReal =
        score > Math.max(chance, MIN_AMPLITUDE ** 2 / length, (days < 1 || days > 7 ? 0.3 : 0.05) * variance);
      return isReal ? [{ days, score }] : [];
    });
    const best = Math.max(...found.map(({ score }) => score));
    const longest = found.find(({ score }) => score === best)?.days;
    if (longest) return found.find(({ days, score }) => score >= 0.7 * best && Number.isInteger(longest / days))!.days;
  }
  return undefined;
}

/** Whether a series without its daily cycle is more like itself a week later than half a week later. */
export function isWeekly(series: Series, noise: number): boolean {
  const { slotsPerDay, slots } = series;
  const span = slots.at(-1)! - slots[0]!;
  if (span < FEWEST_CYCLES * 7 * slotsPerDay) return false;
  const changes = detrendedChanges(series, slotsPerDay);
  const [none, three, four, week] = [0, 3, 4, 7].map((days) => autocorrelation(changes, days * slotsPerDay));
  const chance = (5 * noise ** 2) / Math.sqrt(span - 7 * slotsPerDay);
  return week! - Math.max(0, three!, four!) > Math.max(chance, (MIN_AMPLITUDE / 2) ** 2, 0.25 * none!);
}

/** Averages each level with ever more neighbours while the averages agree within `error`, so that edges stay sharp. */
function smoothed(levels: readonly number[], error: number): number[] {
  const { length } = levels;
  return levels.map((level, phase) => {
    let [total, best, low, high] = [level, level, level - error, level + error];
    for (let reach = 1; reach <= length / 16; reach++) {
      total += levels[phaseOf(phase - reach, length)]! + levels[phaseOf(phase + reach, length)]!;
      const average = total / (2 * reach + 1);
      const margin = error / Math.sqrt(2 * reach + 1);
      low = Math.max(low, average - margin);
      high = Math.min(high, average + margin);
      if (low > high) break;
      best = average;
    }
    return best;
  });
}

/** Averages the growth in each slot of the cycle, between two indexes and outside the jumps. */
export function cycleOf(
  series: Series,
  days: number,
  jumps: readonly Jump[],
  first: number,
  last: number,
  noise: number,
): Cycle {
  const { slots, used, slotsPerDay } = series;
  const length = days * slotsPerDay;
  const [totals, weights] = [new Array<number>(length).fill(0), new Array<number>(length).fill(0)];
  for (let index = 1; index < slots.length; index++) {
    const width = slots[index]! - slots[index - 1]!;
    const jump = jumps.find((each) => index > each.first && index <= each.last);
    const growth = used[index]! - used[index - 1]! - (jump ? jump.size / (jump.last - jump.first) : 0);
    // Jumps, gaps and samples outside the range get a tiny weight, so they count only where a slot has nothing else.
    const weight = jump ? 1e-9 : width > 2 ? 1e-6 : index <= first + slotsPerDay / 12 || index > last ? 1e-3 : 1;
    for (let slot = slots[index]!; slot > slots[index - 1]!; slot--) {
      totals[phaseOf(slot, length)]! += (weight * growth) / width;
      weights[phaseOf(slot, length)]! += weight;
    }
  }
  const growths = totals.map((total, phase) => total / weights[phase]!);
  const trend = mean(growths);
  let level = 0;
  const rough = growths.map((growth) => (level += growth - trend));
  // The highest slot of a noisy shape lies above the true peak.
  const levels = smoothed(rough, (1.5 * noise) / Math.sqrt(Math.max(1, median(weights))));
  const peak = Math.max(...levels);
  return { days, shape: levels.map((each) => each - peak) };
}

/** The factor by which the cycle's shape is scaled: `now` at the last sample, growing by `perDay`. */
export interface Amplitude {
  readonly now: number;
  readonly perDay: number;
}

/** For each slot of a shape, whether a steep rise or fall is within `reach` slots. */
function nearEdges(shape: readonly number[], reach: number): boolean[] {
  const edge = -Math.min(...shape) / 8;
  const isEdge = shape.map((level, phase) => Math.abs(level - shape.at(phase - 1)!) > edge);
  return shape.map((_, phase) => {
    for (let offset = -reach; offset <= reach + 1; offset++)
      if (isEdge[phaseOf(phase + offset, shape.length)]) return true;
    return false;
  });
}

/** Fits the amplitude from index `first` on. Undefined if too little of the cycle lies there. */
export function amplitudeOf(
  { slots, days, used, slotsPerDay }: Series,
  { shape }: Cycle,
  jumps: readonly Jump[],
  first: number,
): Amplitude | undefined {
  const lag = Math.max(
    1,
    Math.round(Math.min(shape.length / 3, Math.max(slotsPerDay, Math.min(shape.length, 3 * slotsPerDay)) / 4)),
  );
  const swingAt = (slot: number): number =>
    shape[phaseOf(slot, shape.length)]! - shape[phaseOf(slot - lag, shape.length)]!;
  // A job that starts late would pass for a shallow cycle, so its edges are left out where enough else remains.
  const isNearEdge = nearEdges(shape, Math.ceil(slotsPerDay / 16));
  const isClear = (slot: number): boolean =>
    !isNearEdge[phaseOf(slot, shape.length)] && !isNearEdge[phaseOf(slot - lag, shape.length)];
  const squares = shape.map((_, phase) => swingAt(phase) ** 2);
  const clear = sum(squares.filter((_, phase) => isClear(phase)));
  const skipsEdges = clear > 0.4 * sum(squares);
  const whole = skipsEdges ? clear : sum(squares);
  const [times, expected, seen]: [number[], number[], number[]] = [[], [], []];
  for (let index = first + lag; index < slots.length; index++) {
    if (
      slots[index]! - slots[index - lag]! !== lag ||
      jumps.some((jump) => index > jump.first && index - lag < jump.last)
    )
      continue;
    if (skipsEdges && !isClear(slots[index]!)) continue;
    times.push(days[index]!);
    expected.push(swingAt(slots[index]!));
    seen.push(used[index]! - used[index - lag]!);
  }
  if (seen.length < 4) return undefined;
  const plain = new LinearFits(expected, seen).fit(0, seen.length - 1);
  if (plain.spread < 0.25 * whole) return undefined;
  const errors = seen.map((value, index) => value - plain.intercept - plain.slope * expected[index]!);
  const middle =
    sum(times.map((time, index) => time * expected[index]! ** 2)) / sum(expected.map((value) => value ** 2));
  const growth = new LinearFits(
    expected.map((value, index) => value * (times[index]! - middle)),
    errors,
  ).fit(0, seen.length - 1);
  const explainedSquares = growth.slope ** 2 * growth.spread;
  const isGrowing =
    plain.spread > 1.5 * whole &&
    explainedSquares * seen.length > 20 * (sum(errors.map((error) => error ** 2)) - explainedSquares);
  const perDay = isGrowing ? growth.slope : 0;
  return { now: Math.max(0, plain.slope - perDay * middle), perDay };
}

/** What the store would have held at each time, had that been the peak of its cycle. */
export function peaksOf(series: Series, { shape }: Cycle, { now, perDay }: Amplitude): Series {
  const { slots, days } = series;
  const used = series.used.map(
    (value, index) => value - shape[phaseOf(slots[index]!, shape.length)]! * (now + perDay * days[index]!),
  );
  // A job that starts a little early or late leaves a spike at the edges of the cycle, as does the unfinished last slot.
  const edge = (now * -Math.min(...shape)) / 8;
  const reach = Math.ceil(series.slotsPerDay / 16);
  const isNearEdge = nearEdges(shape, reach);
  const mayBeSpike = (index: number): boolean => isNearEdge[phaseOf(slots[index]!, shape.length)]!;
  const smooth = used.map((value, index) => {
    if (!mayBeSpike(index)) return value;
    const radius = Math.min(3 * reach, used.length - 1 - index);
    const usual = median(used.slice(Math.max(0, index - radius), index + radius + 1));
    return Math.abs(value - usual) > edge / 2 ? usual : value;
  });
  // A spike in the last samples could be a lasting change, so it is left out until more samples come.
  const doubtful = smooth.some((value, index) => value !== used[index]) ? 2 * reach + 1 : 1;
  const spike = used.findIndex((value, index) => {
    return (
      index >= Math.max(3, used.length - doubtful) && mayBeSpike(index) && Math.abs(value - used[index - 1]!) > edge / 2
    );
  });
  // The last slot may be unfinished, and so lack part of the cycle's step, which would pass for a jump.
  const step = now * Math.max(Math.abs(shape[0]! - shape.at(-1)!), Math.abs(shape[1 % shape.length]! - shape[0]!));
  const mayBeUnfinished = used.length > 3 && Math.abs(used.at(-1)! - used.at(-2)!) < 1.5 * step;
  const length = spike < 0 ? used.length - Number(mayBeUnfinished) : spike;
  return { ...series, slots: slots.slice(0, length), days: days.slice(0, length), used: smooth.slice(0, length) };
}
