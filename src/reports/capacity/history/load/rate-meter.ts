import { SECOND } from '../../../output/clock.js';

// Two pmlogger groups may log one counter moments apart, and a rate between those records would be noise.
const SHORTEST_SPAN = 0.09 * SECOND;
const LONGEST_NOISE = 5 * SECOND;
const NOISE_SHARE = 0.1;
/** How early pmlogger's timer may end a step. */
const JITTER = SECOND;

/** The latest value of each of a device's counters, and its time. NaN where there is none. */
export interface Counters {
  readonly values: Float64Array;
  readonly times: Float64Array;
}

/** Computes the rates of a few counters over a common period, although each may have its own logging interval. */
export class RateMeter {
  /** Per second, in the order of `positions`, after `advance` has given a span. */
  readonly rates: Float64Array;
  private readonly base: Float64Array;
  private readonly baseTimes: Float64Array;
  private readonly shortestAsked: number;
  private shortest: number;

  /** `positions` selects the counters. A rate spans at least `step`, or with 0 the shortest time that is not noise. */
  constructor(
    private readonly positions: readonly number[],
    step: number,
  ) {
    this.rates = new Float64Array(positions.length);
    this.base = new Float64Array(positions.length);
    this.baseTimes = new Float64Array(positions.length).fill(NaN);
    this.shortestAsked = step > 0 ? step - Math.min(JITTER, step / 10) : SHORTEST_SPAN;
    this.shortest = this.shortestAsked;
  }

  /** Call at a gap or a reset, so that no rate is computed across it. */
  restart(): void {
    this.baseTimes.fill(NaN);
  }

  /** The seconds that the new rates span, or 0 while there are none. */
  advance({ values, times }: Counters): number {
    const { positions, base, baseTimes, rates } = this;
    const count = positions.length;
    let total = 0;
    let isReady = true;
    for (let index = 0; index < count; index++) {
      const span = times[positions[index]!]! - baseTimes[index]!;
      if (span < this.shortest) isReady = false;
      total += span;
    }
    // The total is NaN until every counter has a first value, so the first rate waits for the slowest counter.
    const hasBase = total >= 0;
    if (hasBase && !isReady) return 0;
    for (let index = 0; index < count; index++) {
      const position = positions[index]!;
      rates[index] = ((values[position]! - base[index]!) * SECOND) / (times[position]! - baseTimes[index]!);
      base[index] = values[position]!;
      baseTimes[index] = times[position]!;
    }
    if (!hasBase) return 0;
    const span = total / count;
    this.shortest = Math.max(this.shortestAsked, Math.min(LONGEST_NOISE, span * NOISE_SHARE));
    return span / SECOND;
  }
}
