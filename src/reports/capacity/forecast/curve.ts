import { DriftingFits } from './drift.js';
import type { Series } from './series.js';

const FEWEST_DAYS = 7;
const FEWEST_SAMPLES = 12;
/** The shares by which a compound rate may rise in a day. */
const GAINS = Array.from({ length: 30 }, (_, index) => 0.005 * (index + 1));
/** The evidence that a curve needs beyond that of a line. */
const LEAD_OVER_LINE = 2;
/** A bend can be put anywhere, so it fits a little better by chance. */
const BEND_HANDICAP = 3;
/** A short stretch of compound growth looks like a parabola, and is the more usual of the two. */
const PARABOLA_HANDICAP = 3;

/** Growth from the last sample on, in shares of the size and in days. */
export interface Growth {
  readonly rate: number;
  /** The increase of the rate per day, if it has risen smoothly throughout. */
  readonly acceleration: number;
  /** Whether the rate rises by the same share each day, and not by the same amount. */
  readonly isCompound: boolean;
}

function gainOf({ rate, acceleration, isCompound }: Growth): number {
  return isCompound && rate > 0 ? acceleration / rate : 0;
}

export function rateOn(growth: Growth, day: number): number {
  const gain = gainOf(growth);
  return gain > 0 ? growth.rate * Math.exp(gain * day) : growth.rate + growth.acceleration * day;
}

export function grownBy(growth: Growth, day: number): number {
  const { rate, acceleration } = growth;
  const gain = gainOf(growth);
  return gain > 0 ? (rate * Math.expm1(gain * day)) / gain : (rate + (acceleration * day) / 2) * day;
}

export function daysToGrow(growth: Growth, room: number): number {
  const { rate, acceleration } = growth;
  if (room <= 0) return 0;
  if (!(rate > 0)) return Infinity;
  const gain = gainOf(growth);
  return gain > 0
    ? Math.log1p((gain * room) / rate) / gain
    : (2 * room) / (rate + Math.sqrt(rate ** 2 + 2 * acceleration * room));
}

/** Growth that rises smoothly, if that fits better than a line and about as well as any two joined lines. */
export function curveOf(series: Series): Growth | undefined {
  if (-series.days[0]! < FEWEST_DAYS || series.days.length < FEWEST_SAMPLES) return undefined;
  const fits = new DriftingFits(series);
  const parabola = fits.onLine((day) => day ** 2 / 2);
  if (parabola.weight <= 0 || parabola.slope <= 0) return undefined;
  let curve: Growth = { rate: parabola.slope, acceleration: parabola.weight, isCompound: false };
  let best = parabola.evidence - PARABOLA_HANDICAP;
  for (const gain of GAINS) {
    const { evidence, weight: rate } = fits.alone((day) => Math.expm1(gain * day) / gain);
    if (evidence > best && rate > 0) [best, curve] = [evidence, { rate, acceleration: rate * gain, isCompound: true }];
  }
  if (best <= fits.alone((day) => day).evidence + LEAD_OVER_LINE) return undefined;
  const isBent = fits.days
    .slice(1, -1)
    .some((start) => fits.onLine((day) => Math.max(0, day - start)).evidence - BEND_HANDICAP >= best);
  return isBent ? undefined : curve;
}
