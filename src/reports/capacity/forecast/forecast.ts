import type { Forecast, UsagePoint } from '../findings.js';
import { daysToGrow, grownBy } from './curve.js';
import { DAY, History, HOUR } from './history.js';
import { modelOf, type Model } from './model.js';
import { dateText, reasonOf } from './reason.js';
import { seriesOf, SLOT } from './series.js';
import { recurringFullOf } from './recurring-full.js';

const FEWEST_POINTS = 6;
const SHORTEST_SPAN = HOUR;
const FARTHEST_DAYS = 3650;
// Long enough for four weekly trims.
const HORIZON = 30 * DAY;
/** The growth rate will vary in future, however well it was measured. */
const LEAST_RATE_ERROR = 0.05;
const ROUNDING = 1e-10;
const NEAR_MISS = 0.003;
const TOO_LITTLE: Forecast = { kind: 'too-little-data', reason: 'a forecast needs six samples that span an hour' };

/** A history with the length and resolution that a forecast needs. */
export function recentHistory(): History {
  return new History(HORIZON / SLOT + 4, HORIZON);
}

function isFull({ usedBytes, totalBytes }: UsagePoint): boolean {
  return usedBytes >= totalBytes;
}

/** The days until the cycle first reaches 100%, if its peak starts at `peak` and grows by `rate`. */
function daysUntilFull({ cycle, isCompound }: Model, peak: number, rate: number, acceleration: number): number {
  const growth = { rate, acceleration, isCompound };
  if (!cycle) return daysToGrow(growth, 1 - peak);
  // A peak that falls just short would put the date a whole cycle later, and samples miss its very top.
  const top = 1 - (rate > 0 ? Math.min(NEAR_MISS / 2, (rate * cycle.days) / 4) : NEAR_MISS);
  const start = daysToGrow(growth, top - peak);
  if (start > FARTHEST_DAYS) return start;
  const { shape, days } = cycle;
  const width = days / shape.length;
  for (let slot = Math.ceil(start / width); ; slot++) {
    const level = shape[slot % shape.length]!;
    const day = slot * width;
    const peakThen = peak + grownBy(growth, day);
    if (peakThen + level >= 1) return day;
    if (level === 0) return rate >= 0 || peakThen >= top ? day : Infinity;
  }
}

/** Fits bytes and not percent, so that an extension moves the date but does not change the growth. */
export function forecastOf(points: readonly UsagePoint[]): Forecast {
  const latest = points.at(-1)!;
  if (points.length < FEWEST_POINTS || latest.time - points[0]!.time < SHORTEST_SPAN) return TOO_LITTLE;
  // Samples from before an extension, while the store was full, would understate its growth.
  const series = seriesOf(points.filter((point) => !isFull(point) || point.totalBytes >= latest.totalBytes));
  if (series.used.length < 3 || !(latest.totalBytes > 0)) return TOO_LITTLE;
  const model = modelOf(series);
  const { peak, peakError, rate, rateError, acceleration } = model;
  const bytesPerDay = Math.abs(rate) < ROUNDING ? 0 : rate * latest.totalBytes;
  const timeAt = (days: number): number => Math.round(latest.time + days * DAY);

  // A lower significance is enough if the growth has just sped up, or if uneven cycles inflate the error.
  const hasRisen = model.formerRate !== undefined && model.formerRate < rate;
  const isGrowing = rate > (hasRisen || model.cycle ? 2 : 3) * rateError;
  const daysLeft =
    isGrowing || model.cycle
      ? daysUntilFull(model, peak, isGrowing ? rate : Math.min(0, rate), acceleration)
      : Infinity;
  const recurrence = recurringFullOf(points);
  if (isFull(latest) && !recurrence) {
    const since = points[points.findLastIndex((point) => !isFull(point)) + 1]!;
    const [reason, now] = [`full since ${dateText(since.time)}`, latest.time];
    if (since === points[0]) return { kind: 'steady', bytesPerDay, reason };
    return { kind: 'filling', bytesPerDay, daysLeft: 0, fullAt: now, earliestAt: now, latestAt: now, reason };
  }
  if (recurrence && recurrence.next <= timeAt(daysLeft)) {
    const { last, next, latest: latestAt } = recurrence;
    const reason = `full again and again at its peaks, last on ${dateText(last)}`;
    return {
      kind: 'filling',
      bytesPerDay,
      daysLeft: (next - latest.time) / DAY,
      fullAt: next,
      earliestAt: latest.time,
      latestAt,
      reason,
    };
  }
  const reason = reasonOf(model, isGrowing && daysLeft <= FARTHEST_DAYS, latest);
  if (daysLeft > FARTHEST_DAYS) return { kind: 'steady', bytesPerDay, reason };

  const margin = 2 * Math.hypot(rateError, LEAST_RATE_ERROR * rate);
  const highest = peak + peakError + (model.cycle ? NEAR_MISS : 0);
  const soonest = Math.min(daysLeft, daysUntilFull(model, highest, rate + margin, 2 * acceleration));
  const farthest = Math.max(
    daysLeft,
    daysUntilFull(model, peak - peakError - (model.cycle ? 3 * NEAR_MISS : 0), rate - margin, 0),
  );
  const range = { earliestAt: timeAt(soonest), latestAt: farthest > FARTHEST_DAYS ? undefined : timeAt(farthest) };
  return { kind: 'filling', bytesPerDay, daysLeft, fullAt: timeAt(daysLeft), ...range, reason };
}
