import { cycleDaysOf, cycleOf, amplitudeOf, isWeekly, peaksOf, phaseOf, type Cycle, type Amplitude } from './cycle.js';
import { curveOf, rateOn, type Growth } from './curve.js';
import { DriftingFits } from './drift.js';
import { jumpsOf, oneOffsOf, peersOf, withoutJumps, type Jump } from './jumps.js';
import { Trend } from './trend.js';
import { noiseOf, sliceOf, type Series } from './series.js';
import { slowJumpOf } from './slow-jump.js';
import { mean, quantile, sum } from './statistics.js';
import { withEvenTeeth } from './teeth.js';
import { isUsualPeriod, isWholeDays, trimsOf, type Trims } from './trims.js';

/** The last days are left out of a cycle's shape, because a recent surge would be taken for part of it. */
const UNSETTLED_DAYS = 3;
/** Even a random walk drifts by only about this many times its scatter around a line. */
const WANDER_PER_SCATTER = 4;
/** In fewer slots, drift cannot be told from noise. */
const FEWEST_DRIFT_SLOTS = 21;
/** A rise of up to this many times the noise, during a surge, is part of the surge. */
const MOST_NOISE_IN_SURGE = 15;
/** A smaller jump in what a daily cycle leaves may be part of a longer cycle. */
const LEAST_SURE_JUMP = 0.02;
const UNIT_AMPLITUDE: Amplitude = { now: 1, perDay: 0 };

/** A series as trend, cycle and jumps. Usage is a fraction of the size, and time is in days from the last sample. */
export interface Model extends Growth {
  /** What the store would hold at the peak of its cycle, were that now. */
  readonly peak: number;
  readonly peakError: number;
  readonly rateError: number;
  /** The start of the period over which the rate was measured. */
  readonly since: number;
  /** The rate before `since`, if it changed then. */
  readonly formerRate?: number;
  /** Its shape starts at the last sample. */
  readonly cycle?: Cycle;
  readonly trims?: Trims;
  /** The largest one-off jump. */
  readonly jump?: { readonly day: number; readonly size: number };
}

interface Cleaned {
  readonly peaks: Series;
  readonly jumps: readonly Jump[];
  readonly cycle?: Cycle;
  readonly amplitude: Amplitude;
}

/** Two similar jumps a usual period apart are not one-offs, because they may be a long cycle seen twice. */
function loneJumps({ days }: Series, jumps: readonly Jump[]): Jump[] {
  return oneOffsOf(jumps).filter((jump) => {
    return !peersOf(jump, jumps).some(
      ({ last, size }) => size / jump.size < 2 && isUsualPeriod(Math.abs(days[last]! - days[jump.last]!)),
    );
  });
}

/** Removes the quick jumps, and then a slow one if there is one. */
function level(series: Series, noise: number, quick: readonly Jump[]): Pick<Cleaned, 'peaks' | 'jumps'> {
  const slowIn = (each: Series): ReturnType<typeof slowJumpOf> =>
    slowJumpOf(each, () => new Trend(each, noise).explainedByBreakpoint());
  // If a line and one slow jump fit down to the noise, the quick jumps are only parts of that jump.
  const only = slowIn(series);
  if (only && only.scatter < 1.2 * noise) return { peaks: withoutJumps(series, [only]), jumps: [only] };
  const peaks = withoutJumps(series, quick);
  const slow = quick.length > 0 ? slowIn(peaks) : only;
  if (!slow) return { peaks, jumps: quick };
  const parts = [slow, ...quick.filter((jump) => overlaps(jump, slow))];
  const whole = {
    first: Math.min(...parts.map(({ first }) => first)),
    last: Math.max(...parts.map(({ last }) => last)),
    size: sum(parts.map(({ size }) => size)),
  };
  const jumps = [...quick.filter((jump) => !parts.includes(jump)), whole];
  return { peaks: withoutJumps(series, jumps), jumps };
}

/** Removes the cycle and the one-off jumps. The current growth rate began at index `first`. */
function clean(
  series: Series,
  noise: number,
  days: number | undefined,
  known: readonly Jump[],
  first: number,
): Cleaned {
  if (days === undefined) return { ...level(series, noise, known), amplitude: UNIT_AMPLITUDE };
  const last = series.used.length - 1;
  // A change of growth rate would distort the shape, so it is fitted on one side of the change.
  const isAfter = last - first >= Math.min(first, 3 * days * series.slotsPerDay);
  const settled = first === 0 ? last - UNSETTLED_DAYS * Math.min(1, days / 7) * series.slotsPerDay : last;
  const cycle = cycleOf(series, days, known, isAfter ? first : 0, isAfter ? settled : first, noise);
  const amplitude = amplitudeOf(series, cycle, known, first) ?? amplitudeOf(series, cycle, known, 0) ?? UNIT_AMPLITUDE;
  const peaks = peaksOf(series, cycle, amplitude);
  return { ...level(peaks, noise, oneOffsOf(jumpsOf(peaks, noise))), cycle, amplitude };
}

/** How far the peaks of the last few cycles typically lay above `line`. */
function overshootOf({ days, used }: Series, everyDays: number, first: number, line: (day: number) => number): number {
  const highest = new Map<number, number>();
  for (let index = first; index < used.length; index++) {
    const round = Math.floor(-days[index]! / everyDays);
    if (round < 5 && (round + 1) * everyDays <= -days[first]!)
      highest.set(round, Math.max(highest.get(round) ?? -Infinity, used[index]! - line(days[index]!)));
  }
  return quantile([...highest.values()], 0.75);
}

/** Days may be much alike and still make up a longer cycle, as with quiet weekends. */
function longerCycleOf(peaks: Series, noise: number): number | undefined {
  if (isWeekly(peaks, noise)) return 7;
  const days = cycleDaysOf(peaks, noise);
  return days && days > 1 && isUsualPeriod(days) ? days : undefined;
}

function overlaps(one: Jump, other: Jump): boolean {
  return one.first <= other.last && one.last >= other.first;
}

/** Puts back the small rises in a surge that began at index `first`: noise makes steps of a steep slope. */
function withWholeSurge(series: Series, cleaned: Cleaned, noise: number, first: number): Cleaned | undefined {
  const { cycle, amplitude } = cleaned;
  const jumps = cleaned.jumps.filter(
    ({ last, size }) => size <= 0 || size >= MOST_NOISE_IN_SURGE * noise || last < first - 2,
  );
  if (jumps.length === cleaned.jumps.length) return undefined;
  return { ...cleaned, jumps, peaks: withoutJumps(cycle ? peaksOf(series, cycle, amplitude) : series, jumps) };
}

/** The growth since index `first`, whose plain `slope` is known. `whole` has one cycle's shape taken out throughout. */
function growthOf({ peaks, cycle }: Cleaned, whole: Series, first: number, slope: number): Growth {
  // With few cycles their shape absorbs part of a change of rate, and the rest would be mistaken for a curve.
  const curve = -whole.days[0]! > 3 * (cycle?.days ?? 0) ? curveOf(whole) : undefined;
  // A recent rate that is far from the curve's is a surge, so the straight line is used.
  if (curve && Math.abs(slope / rateOn(curve, peaks.days[first]! / 2) - 1) < 0.3) return curve;
  const isShort = peaks.days.length - first < FEWEST_DRIFT_SLOTS;
  const rate = isShort ? slope : new DriftingFits(sliceOf(peaks, first)).alone((day) => day).weight;
  return { rate, acceleration: 0, isCompound: false };
}

export function modelOf(whole: Series): Model {
  const noise = noiseOf(whole);
  const wholeJumps = jumpsOf(whole, noise);
  const trims = trimsOf(whole, wholeJumps, noise);
  const even = trims?.isRegular && !trims.haveStopped ? withEvenTeeth(whole, trims, noise) : undefined;
  const series = trims?.haveStopped ? sliceOf(whole, trims.last) : (even?.series ?? whole);
  const all = series === whole ? wholeJumps : jumpsOf(series, noise);
  const lone = loneJumps(series, all);
  const trimDays =
    trims?.isRegular && !trims.haveStopped && isWholeDays(trims.everyDays) ? Math.round(trims.everyDays) : undefined;
  let cycleDays = cycleDaysOf(withoutJumps(series, lone), noise) ?? trimDays;

  let cleaned = clean(series, noise, cycleDays, cycleDays ? lone : oneOffsOf(all), 0);
  // A growing amplitude leaves a residual pattern, which must not be taken for a second cycle.
  const isAmplitudeGrowing = cleaned.amplitude.perDay > 0.01 * cleaned.amplitude.now;
  const longer = cycleDays && cycleDays <= 1 && !isAmplitudeGrowing ? longerCycleOf(cleaned.peaks, noise) : undefined;
  if (longer) {
    cycleDays = longer;
    const hidden = cleaned.jumps.filter(
      (jump) => Math.abs(jump.size) > LEAST_SURE_JUMP && !lone.some((each) => overlaps(jump, each)),
    );
    cleaned = clean(series, noise, cycleDays, [...lone, ...hidden], 0);
  }
  // An early or late trim leaves a small residual jump, and removing that would drop the trim from the cycle.
  const routine = trimDays ? all.filter((jump) => jump.size < 0 && !lone.includes(jump)) : [];
  const isLeftOver = (jump: Jump): boolean =>
    routine.some((trim) => overlaps(jump, trim) && Math.abs(jump.size) < -trim.size / 2);
  const knownOf = ({ jumps }: Cleaned): Jump[] => jumps.filter((jump) => !isLeftOver(jump));
  if (cleaned.cycle && cleaned.jumps.length > 0) cleaned = clean(series, noise, cycleDays, knownOf(cleaned), 0);
  let trend = new Trend(cleaned.peaks, noise);
  const wholePeaks = cleaned.peaks;
  let [formerFirst, first, formerRate]: [number, number, number | undefined] = [0, 0, undefined];
  for (;;) {
    const swing = cleaned.cycle ? -Math.min(...cleaned.cycle.shape) * cleaned.amplitude.now : 0;
    const change = trend.changeAfter(first, (days) => (days < 2 * (cycleDays ?? 0) ? swing / 12 : 0));
    if (change === undefined) break;
    formerRate = trend.rateBetween(first, change);
    [formerFirst, first] = [first, change];
    if (!cleaned.cycle) continue;
    cleaned = clean(series, noise, cycleDays, knownOf(cleaned), first);
    trend = new Trend(cleaned.peaks, noise);
  }
  const hasRisen = formerRate !== undefined && formerRate < trend.since(first).slope;
  const surge = hasRisen ? withWholeSurge(series, cleaned, noise, first) : undefined;
  if (surge) {
    cleaned = surge;
    trend = new Trend(surge.peaks, noise);
    first = trend.changeAfter(formerFirst, () => 0) ?? first;
  }

  const { peaks, jumps, cycle, amplitude } = cleaned;
  const line = trend.since(first);
  const at = (day: number): number => line.intercept + line.slope * day;
  const scatter = Math.sqrt(
    mean(peaks.used.slice(first).map((value, index) => (value - at(peaks.days[first + index]!)) ** 2)),
  );
  const recent = Math.max(first, peaks.used.length - Math.ceil(Math.min(noise * 2000, peaks.slotsPerDay)));
  const offset = mean(peaks.used.slice(recent).map((value, index) => value - at(peaks.days[recent + index]!)));
  // Without falls, what lies above the line is uneven growth and not a peak.
  const everyDays = trims && (cycleDays ?? (trims.haveStopped ? undefined : trims.everyDays));
  const overshoot = everyDays
    ? overshootOf(withoutJumps(series, jumps), everyDays, first, at) - 2.5 * noise
    : -Infinity;
  // A pause in growth is removed like a decrease, but the usage did not drop, so it is not reported.
  const seen = jumps.filter(({ first, last, size }) => (series.used[last]! - series.used[first]!) / size > 0.25);
  const largest = seen.toSorted((one, other) => Math.abs(other.size) - Math.abs(one.size))[0];
  return {
    peak: Math.max(
      line.intercept + (overshoot > 0 ? Math.max(offset, overshoot) : offset),
      whole.used.at(-1)! - 4 * noise,
    ),
    peakError: noise + Math.abs(offset) + (even?.variation ?? 0),
    ...growthOf(cleaned, wholePeaks, first, line.slope),
    rateError: Math.min(
      trend.errorOf(line),
      (WANDER_PER_SCATTER * scatter) / -series.days[first]!,
      cycle ? trend.errorOverCycles(first, cycle.days) : Infinity,
    ),
    since: series.days[first]!,
    formerRate,
    cycle: cycle && {
      ...cycle,
      shape: cycle.shape.map((_, slot) => amplitude.now * cycle.shape[phaseOf(slot, cycle.shape.length)]!),
    },
    trims,
    jump: largest && { day: series.days[largest.last]!, size: largest.size },
  };
}
