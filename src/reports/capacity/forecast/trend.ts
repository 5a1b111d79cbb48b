import type { Series } from './series.js';
import { differences, explainedSquaresOf, LinearFits, mean, robustDeviation, sum, type Line } from './statistics.js';

const LEAST_CHANGE = 0.1;
const LEAST_DEPARTURE = 0.003;
const LONG_WEEKEND_DAYS = 3;
const ROUNDING = 1e-9;
/** A pause of less than a day counts only where this much growth has failed to come. */
const LEAST_SHORTFALL = 0.03;

/** How clear a change of rate must be. It is worse to miss a surge than to miss the start of a pause. */
function standardErrorsFor(change: number, days: number): number {
  return change < 0 && days < LONG_WEEKEND_DAYS ? 6 : 4;
}

function leverageOf({ count, middle, spread }: Line, day: number): number {
  return 1 / count + (day - middle) ** 2 / spread;
}

/** The growth of a series that has neither a cycle nor jumps. Rates are shares of the size a day. */
export class Trend {
  private readonly lines: LinearFits;
  private readonly last: number;

  constructor(
    private readonly series: Series,
    private readonly noise: number,
  ) {
    this.lines = new LinearFits(series.days, series.used);
    this.last = series.used.length - 1;
  }

  since(first: number): Line {
    return this.lines.fit(first, this.last);
  }

  rateBetween(first: number, last: number): number {
    return this.lines.fit(first, last).slope;
  }

  /**
   * The standard error of a slope, estimated from how much the slopes of neighbouring windows differed before `end`.
   */
  errorOf({ count, spread }: Line, end = this.last): number {
    const width = Math.max(2, Math.min(count, Math.round(end / 12)));
    const changes: number[] = [];
    let fromNoise = 0;
    for (let first = 0; first + 2 * width - 1 <= end; first += Math.ceil(end / 100)) {
      const [one, next] = [
        this.lines.fit(first, first + width - 1),
        this.lines.fit(first + width, first + 2 * width - 1),
      ];
      changes.push((next.slope - one.slope) / Math.SQRT2);
      fromNoise += this.noise ** 2 / one.spread;
    }
    // A random walk averages out more slowly than noise, so the two are estimated separately.
    const wander = Math.max(0, robustDeviation(changes) ** 2 - (1.7 * fromNoise) / Math.max(1, changes.length));
    return Math.sqrt(this.noise ** 2 / spread + (wander * width) / count);
  }

  /** The standard error of the slope since `first`, from the means of whole cycles. Infinity with fewer than four. */
  errorOverCycles(first: number, cycleDays: number): number {
    const { days, used } = this.series;
    const [times, means]: [number[], number[]] = [[], []];
    for (let end = days.length, round = 1; -round * cycleDays >= days[first]!; round++) {
      let start = end;
      while (days[start - 1]! > -round * cycleDays) start--;
      if (start === end) continue;
      times.push(mean(days.slice(start, end)));
      means.push(mean(used.slice(start, end)));
      end = start;
    }
    if (means.length < 4) return Infinity;
    const { slope, intercept, spread, count } = new LinearFits(times, means).fit(0, means.length - 1);
    const squares = sum(means.map((value, index) => (value - intercept - slope * times[index]!) ** 2));
    // Doubled, because neighbouring cycles tend to err alike.
    return 2 * Math.sqrt(squares / (count - 2) / spread);
  }

  /**
   * The index of a change of rate after `first`. `cycleError` is how far a misfitted cycle may move the usage in so
   * many days.
   */
  changeAfter(first: number, cycleError: (days: number) => number): number | undefined {
    for (
      let breakpoint = this.breakpointAfter(first).position;
      breakpoint !== undefined;
      breakpoint = this.breakpointAfter(breakpoint).position
    ) {
      if (this.isChange(first, breakpoint, cycleError)) return breakpoint;
    }
    return undefined;
  }

  /** The part of the sum of squares that the best two joined lines account for. */
  explainedByBreakpoint(): number {
    return this.breakpointAfter(0).explainedSquares;
  }

  /** The breakpoint at which two joined lines fit best. */
  private breakpointAfter(first: number): { position: number | undefined; explainedSquares: number } {
    let [best, position]: [number, number | undefined] = [-Infinity, undefined];
    for (let breakpoint = first + 2; breakpoint <= this.last - 3; breakpoint++) {
      const day = this.series.days[breakpoint]!;
      const before = this.lines.fit(first, breakpoint);
      const after = this.since(breakpoint + 1);
      const step = after.intercept - before.intercept + (after.slope - before.slope) * day;
      const explainedSquares =
        explainedSquaresOf(before) +
        explainedSquaresOf(after) -
        step ** 2 / (leverageOf(before, day) + leverageOf(after, day));
      if (explainedSquares > best) [best, position] = [explainedSquares, breakpoint];
    }
    const isStraight = best - explainedSquaresOf(this.since(first)) < ROUNDING;
    return { position: isStraight ? undefined : position, explainedSquares: best };
  }

  /** Whether the growth since `breakpoint` exceeds the `usual` by twice as much as in any stretch of that length before. */
  private isUnprecedented(breakpoint: number, usual: number): boolean {
    const width = this.last - breakpoint;
    if (breakpoint < 8 * width) return false;
    const limit = usual + (this.since(breakpoint).slope - usual) / 2;
    for (let first = 0; first + width <= breakpoint; first++) {
      if (this.rateBetween(first, first + width) > limit) return false;
    }
    return true;
  }

  /** Whether earlier stretches as long as that since `breakpoint` left the `usual` rate by nearly as much. */
  private isFamiliar(breakpoint: number, usual: number, change: number): boolean {
    const width = this.last - breakpoint;
    if (breakpoint < 4 * width) return false;
    let count = 0;
    for (let first = 0; first + width <= breakpoint; first++) {
      if ((this.rateBetween(first, first + width) - usual) / change > 0.7) count++;
    }
    return count > 0.01 * (breakpoint - width);
  }

  /** Whether the time since `breakpoint` is short, and the growth was below `slow` a week earlier too. */
  private isWeekend(breakpoint: number, slow: number): boolean {
    const { days } = this.series;
    if (-days[breakpoint]! > LONG_WEEKEND_DAYS || days[0]! > days[breakpoint]! - 7) return false;
    const [first, last] = [
      days.findIndex((day) => day >= days[breakpoint]! - 7),
      days.findLastIndex((day) => day <= -7),
    ];
    return last > first && this.rateBetween(first, last) < slow;
  }

  private isChange(first: number, breakpoint: number, cycleError: (days: number) => number): boolean {
    const [before, after] = [this.lines.fit(first, breakpoint), this.since(breakpoint)];
    const change = after.slope - before.slope;
    const days = -this.series.days[breakpoint]!;
    const departure = Math.abs(change * days);
    if (departure < LEAST_DEPARTURE || Math.abs(change) < LEAST_CHANGE * Math.abs(before.slope)) return false;
    const error = Math.hypot(this.errorOf(before, breakpoint), this.errorOf(after, breakpoint));
    const isDoubtful = departure < cycleError(days) || Math.abs(change) < standardErrorsFor(change, days) * error;
    if (isDoubtful && !(change > 0 && this.isUnprecedented(breakpoint, before.slope))) return false;
    if (this.isFamiliar(breakpoint, before.slope, change)) return false;
    if (change < 0 && this.isWeekend(breakpoint, before.slope + change / 2)) return false;
    if (change < 0 && days < 1 && -change * days < LEAST_SHORTFALL) return false;
    // A single burst is not a new rate, so the growth must be spread over the slots and show in both halves.
    const steps = differences(this.series.used.slice(breakpoint));
    if (change > 0 && Math.max(...steps) > 0.45 * sum(steps) + 4 * this.noise && steps.length < this.series.slotsPerDay)
      return false;
    const middle = (breakpoint + this.last) >> 1;
    return [this.lines.fit(breakpoint, middle), this.since(middle)].every(({ slope, spread }) => {
      return (slope - before.slope) / change > 0.3 - (2 * this.noise) / Math.sqrt(spread) / Math.abs(change);
    });
  }
}
