import { addTo, type Histogram } from '../../source/histograms/percentiles.js';
import type { Period } from './periods.js';
import type { LatencyCounts } from '../../source/histograms/latency-counts.js';

// libpcp would interpolate each bin on its own, which invents requests and can hide a reset. So an archive's records
// are read as they are, and put together here.

interface Total {
  readonly histograms: Histogram[];
  observed: number;
  isComplete: boolean;
  formerName?: string;
}

class Sum {
  private readonly sums = new Map<string, Total>();

  constructor(readonly from: number) {}

  get hasAny(): boolean {
    return this.sums.size > 0;
  }

  add({ latencies }: Period, weight: number): void {
    for (const [name, { histograms, observed, isComplete, formerName }] of latencies) {
      const sum = this.sums.get(name) ??
        this.sums.get(formerName ?? name) ?? { histograms: [], observed: 0, isComplete: true };
      if (formerName !== undefined) this.sums.delete(formerName);
      sum.formerName ??= formerName;
      addTo(sum.histograms, histograms, weight);
      sum.observed += observed * weight;
      sum.isComplete &&= isComplete;
      this.sums.set(name, sum);
    }
  }

  until(to: number): Period {
    const latencies = new Map<string, LatencyCounts>();
    for (const [name, sum] of this.sums) {
      latencies.set(name, { ...sum, isComplete: sum.isComplete && sum.observed === to - this.from });
    }
    return { from: this.from, to, latencies };
  }
}

/** Joins whole periods, so that counts stay exact. Each result ends with a step, or at a gap. */
export async function* joined(periods: AsyncIterable<Period>): AsyncGenerator<Period> {
  let sum: Sum | undefined;
  let reached = 0;
  for await (const period of periods) {
    if (!sum && period.endsStep && !period.isGap) {
      if (period.latencies.size > 0) yield period;
      continue;
    }
    if (!period.isGap) {
      (sum ??= new Sum(period.from)).add(period, 1);
      reached = period.to;
      if (!period.endsStep) continue;
    }
    if (sum?.hasAny) yield sum.until(reached);
    sum = undefined;
  }
  if (sum?.hasAny) yield sum.until(reached);
}

/** Periods of exactly one step, for a picture's even axis. A record is shared among the steps that it overlaps. */
export async function* resampled(periods: AsyncIterable<Period>, origin: number, step: number): AsyncGenerator<Period> {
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
