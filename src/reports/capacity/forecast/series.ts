import type { UsagePoint } from '../findings.js';
import { DAY, HOUR } from './history.js';
import { differences, median, robustDeviation } from './statistics.js';

export const SLOT = HOUR / 2;
/** Each divides a day, so that a cycle is a whole number of slots. */
const WIDER_SLOTS = [0.5, 1, 2, 3, 4, 6, 8, 12, 24].map((hours) => hours * HOUR);
const FEWEST_SLOTS = 48;
const LEAST_NOISE = 1e-6;

/** The highest usage in each slot of time that has a sample. */
export interface Series {
  readonly slotsPerDay: number;
  /** Slot numbers, ascending to 0 for the latest. Slots without a sample are missing. */
  readonly slots: readonly number[];
  /** Counted from the last sample, so none is above 0. */
  readonly days: readonly number[];
  /** As a share of the latest size. */
  readonly used: readonly number[];
}

function slotting(points: readonly UsagePoint[]): { width: number; slotOf: (time: number) => number } {
  const times = points.map(({ time }) => time);
  const end = times.at(-1)!;
  const interval = median(differences(times, 2)) / 2;
  if (interval > 0.9 * SLOT) {
    const width = WIDER_SLOTS.find((each) => each > 0.95 * interval) ?? DAY;
    // Samples sit in the middle of their slots, where a logger's jitter cannot move them to the next.
    return { width, slotOf: (time) => Math.round((time - end) / width) };
  }
  let width = SLOT;
  while (end - times[0]! < FEWEST_SLOTS * width && width / 2 >= interval) width /= 2;
  return { width, slotOf: (time) => Math.floor(time / width) - Math.floor(end / width) };
}

export function seriesOf(points: readonly UsagePoint[]): Series {
  const { time: end, totalBytes } = points.at(-1)!;
  const { width, slotOf } = slotting(points);
  const [slots, days, highs, lows]: [number[], number[], number[], number[]] = [[], [], [], []];
  for (const { time, usedBytes } of points) {
    const [slot, used] = [slotOf(time), usedBytes / totalBytes];
    if (slot !== slots.at(-1)) slots.push(slot);
    const last = slots.length - 1;
    lows[last] = Math.min(lows[last] ?? used, used);
    if (used < (highs[last] ?? used)) continue;
    highs[last] = used;
    days[last] = (time - end) / DAY;
  }
  // The maximum of noisy samples is biased upwards, so it is lowered by the noise, which the overlap of slots
  // estimates.
  const overlaps = lows
    .slice(1)
    .map((low, index) => Math.min(highs[index]!, highs[index + 1]!) - Math.max(low, lows[index]!));
  const excess = Math.max(0, median(overlaps)) / 2;
  return {
    slotsPerDay: DAY / width,
    slots,
    days,
    used: highs.map((high, index) => Math.max(high - 1.5 * excess, (high + lows[index]!) / 2)),
  };
}

export function sliceOf({ slotsPerDay, slots, days, used }: Series, first: number): Series {
  return { slotsPerDay, slots: slots.slice(first), days: days.slice(first), used: used.slice(first) };
}

/** How far a value typically is from the line through its neighbours. */
export function noiseOf({ days, used }: Series): number {
  const errors = used.slice(2).map((next, index) => {
    const share = (days[index + 1]! - days[index]!) / (days[index + 2]! - days[index]!);
    return used[index + 1]! - used[index]! - share * (next - used[index]!);
  });
  return Math.max(LEAST_NOISE, robustDeviation(errors) / Math.sqrt(1.5));
}
