import { addTo, type Histogram } from './percentiles.js';
import type { Period, Tally } from './periods.js';

// libpcp would interpolate each bin on its own, which invents requests and can hide a reset. So an archive's records
// are read as they are, and put together here.

class Sum {
  private readonly sums = new Map<string, { histograms: Histogram[]; observed: number; isComplete: boolean }>();

  constructor(readonly from: number) {}

  add({ tallies }: Period, weight: number): void {
    for (const [name, { histograms, observed, isComplete }] of tallies) {
      const sum = this.sums.get(name) ?? { histograms: [], observed: 0, isComplete: true };
      addTo(sum.histograms, histograms, weight);
      sum.observed += observed * weight;
      sum.isComplete &&= isComplete;
      this.sums.set(name, sum);
    }
  }

  until(to: number): Period {
    const tallies = new Map<string, Tally>();
    for (const [name, sum] of this.sums) {
      tallies.set(name, { ...sum, isComplete: sum.isComplete && sum.observed === to - this.from });
    }
    return { from: this.from, to, tallies };
  }
}

/** Joins whole periods, so that counts stay exact. Each result ends at the record nearest to a step, or at a gap. */
export async function* joined(periods: AsyncIterable<Period>, origin: number, step: number): AsyncGenerator<Period> {
  let sum: Sum | undefined;
  let [due, reached] = [origin, origin];
  for await (const period of periods) {
    if (period.tallies.size === 0) {
      if (sum) yield sum.until(reached);
      sum = undefined;
      continue;
    }
    const slack = (period.to - period.from) / 2;
    if (!sum) due = origin + (Math.floor((period.from + slack - origin) / step) + 1) * step;
    sum ??= new Sum(period.from);
    sum.add(period, 1);
    reached = period.to;
    if (reached + slack < due) continue;
    yield sum.until(reached);
    sum = undefined;
  }
  if (sum) yield sum.until(reached);
}

/** Periods of exactly one step, for a picture's even axis. A record is shared among the steps that it overlaps. */
export async function* spread(periods: AsyncIterable<Period>, origin: number, step: number): AsyncGenerator<Period> {
  let sum = new Sum(origin);
  let reached = origin;
  for await (const period of periods) {
    while (reached < period.to) {
      const end = sum.from + step;
      const overlap = Math.min(end, period.to) - Math.max(reached, period.from);
      if (overlap > 0) sum.add(period, overlap / (period.to - period.from));
      reached = Math.min(end, period.to);
      if (reached < end) break;
      yield sum.until(end);
      sum = new Sum(end);
    }
  }
  if (reached > sum.from) yield sum.until(sum.from + step);
}

export async function* atMost(count: number, periods: AsyncIterable<Period>): AsyncGenerator<Period> {
  for await (const period of periods) {
    yield period;
    if (--count === 0) return;
  }
}
