import type { Spread } from './findings.js';

const RELATIVE_ERROR = 0.01;
const RATIO = (1 + RELATIVE_ERROR) / (1 - RELATIVE_ERROR);
const LOG_RATIO = Math.log(RATIO);

/**
 * Weighted values, none negative. The mean and the peak are exact. The p95 is within 1%: bins grow by a fixed ratio, so
 * a factor of ten in the values takes 116 of them, however many values there are.
 */
export class Sketch {
  /** Zero has the bin -Infinity. */
  private readonly bins = new Map<number, number>();
  private weight = 0;
  private sum = 0;
  private least = Infinity;
  private peak = 0;

  add(value: number, weight: number): void {
    const bin = Math.ceil(Math.log(value) / LOG_RATIO);
    this.bins.set(bin, (this.bins.get(bin) ?? 0) + weight);
    this.weight += weight;
    this.sum += value * weight;
    this.least = Math.min(this.least, value);
    this.peak = Math.max(this.peak, value);
  }

  spread(): Spread | undefined {
    if (this.weight === 0) return undefined;
    let below = 0;
    const [bin] = [...this.bins]
      .sort(([one], [other]) => one - other)
      .find(([, weight]) => (below += weight) >= 0.95 * this.weight)!;
    const p95 = Math.min(Math.max((2 * RATIO ** bin) / (RATIO + 1), this.least), this.peak);
    return { mean: this.sum / this.weight, p95, peak: this.peak };
  }
}
