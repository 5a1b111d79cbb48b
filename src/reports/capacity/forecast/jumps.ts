import type { Series } from './series.js';
import { median } from './statistics.js';

const SMALLEST = 0.0005;
const MIN_NOISE_MULTIPLE = 5.5;
const NEIGHBOUR_SLOTS = 16;
const LONGEST_DAYS = 1;
/** More jumps of a similar size than this are the store's normal growth or trimming. */
const MOST_ONE_OFFS = 2;

/** A quick rise or fall between two indexes of a series. `size` is what it added to the usual growth. */
export interface Jump {
  readonly first: number;
  readonly last: number;
  readonly size: number;
}

/** The median growth a day in the two days around each index. */
function usualRates({ days, used, slotsPerDay }: Series): number[] {
  const lag = Math.max(1, Math.min(Math.round(slotsPerDay / 8), used.length >> 4));
  const rates = used.slice(lag).map((value, index) => (value - used[index]!) / (days[index + lag]! - days[index]!));
  const width = Math.max(8, 2 * slotsPerDay);
  const stride = width >> 2;
  let rate = 0;
  return used.map((_, index) => {
    if (index % stride !== 0) return rate;
    const first = Math.max(0, Math.min(index + ((stride - lag - width) >> 1), rates.length - width));
    return (rate = median(rates.slice(first, first + width)));
  });
}

/** In order of time. A rise that may still be going on is left out. */
export function jumpsOf(series: Series, noise: number): Jump[] {
  const { days, used, slotsPerDay } = series;
  const rates = usualRates(series);
  const excess = [0];
  for (let index = 1; index < used.length; index++) {
    excess.push(
      excess[index - 1]! + used[index]! - used[index - 1]! - rates[index]! * (days[index]! - days[index - 1]!),
    );
  }
  const jumps: Jump[] = [];
  const least = Math.max(SMALLEST, MIN_NOISE_MULTIPLE * noise);
  const consider = (first: number, last: number, sign: number): void => {
    const rise = excess[last]! - excess[first]!;
    if (sign * rise < least || last - first > Math.max(1, LONGEST_DAYS * slotsPerDay)) return;
    const [length, rest] = [last - first, used.length - 1 - last];
    const shortfall = (rise / length) * rest - (excess.at(-1)! - excess[last]!);
    if (
      sign > 0 &&
      length > 1 &&
      rest < slotsPerDay &&
      (rest < Math.max(2, length / 4) || shortfall < Math.max(5 * noise, (0.75 * rise * rest) / length))
    )
      return;
    // A pause that has not ended may be the end of growth, so it is not removed as a jump.
    if (sign < 0 && length > 1 && rest < 2 && used[last]! - used[first]! > rise / 4) return;
    // If the growth goes on at this speed afterwards, it is a new rate and not a jump.
    const next = Math.min(rest, Math.max(length, 4));
    const nextRate = (used[last + next]! - used[last]!) / (days[last + next]! - days[last]!);
    if (length > 2 && nextRate / (rise / (days[last]! - days[first]!)) > 0.6) return;
    // The end points were picked for being extreme, so the medians next to them give a less noisy size.
    const beyond =
      median(excess.slice(last, last + NEIGHBOUR_SLOTS)) -
      median(excess.slice(Math.max(0, first + 1 - NEIGHBOUR_SLOTS), first + 1));
    const size =
      Math.abs(beyond - rise) < (beyond / rise > 1 ? 12 : 5) * noise ||
      (sign * rise < 2 * least && sign * beyond < 4 * least)
        ? beyond
        : rise;
    if (sign * size > 0.8 * least) jumps.push({ first, last, size });
  };
  for (const sign of [1, -1]) {
    let [first, last, gain, best] = [0, 0, 0, 0];
    for (let index = 1; index <= used.length; index++) {
      if (index < used.length) {
        // The usual rate is only an estimate, so the allowance grows with the time between samples.
        const allowance = noise / 5 + (Math.abs(rates[index]!) / 2 + 3 * noise) * (days[index]! - days[index - 1]!);
        gain += sign * (excess[index]! - excess[index - 1]!) - Math.max(allowance, best / (last - first + 1) / 8);
        if (gain > best) [best, last] = [gain, index];
        if (gain > 0 && gain > best - 5 * noise) continue;
      }
      if (last > first) consider(first, last, sign);
      [first, last, gain, best] = [index, index, 0, 0];
    }
  }
  return jumps.sort((one, other) => one.first - other.first);
}

/** The jumps in the same direction that are at least half as large, this one included. */
export function peersOf(jump: Jump, jumps: readonly Jump[]): Jump[] {
  return jumps.filter(({ size }) => size / jump.size >= 0.5);
}

export function oneOffsOf(jumps: readonly Jump[]): Jump[] {
  return jumps.filter((jump) => peersOf(jump, jumps).length <= MOST_ONE_OFFS);
}

/** Shifts the earlier values, as if the jumps had happened before the series began. */
export function withoutJumps(series: Series, jumps: readonly Jump[]): Series {
  const [{ days }, used] = [series, [...series.used]];
  for (const { first, last, size } of jumps) {
    for (let index = 0; index <= first; index++) used[index]! += size;
    const rate = (used[last]! - used[first]!) / (days[last]! - days[first]!);
    for (let index = first + 1; index < last; index++)
      used[index] = used[first]! + rate * (days[index]! - days[first]!);
  }
  return { ...series, used };
}
