import type { Spread } from '../../findings.js';

// A value's bin is the top of its bits: the exponent and six bits of the fraction. That is far cheaper than a logarithm.
const DROPPED_BITS = 14;
const SPARE_BINS = 64;
const asNumber = new Float64Array([1]);
const asWords = new Int32Array(asNumber.buffer);
const HIGH_WORD = asWords[0] === 0 ? 1 : 0;
const NO_BINS = new Float64Array(0);

function middleOf(bin: number): number {
  asNumber[0] = 0;
  asWords[HIGH_WORD] = (bin + 0.5) * 2 ** DROPPED_BITS;
  return asNumber[0];
}

/**
 * Weighted values, none negative. The mean and the peak are exact. The p95 is within 1%: each doubling of the values
 * takes 64 bins, however many values there are.
 */
export class Sketch {
  private bins = NO_BINS;
  private firstBin = 0;
  private zeroWeight = 0;
  private weight = 0;
  private sum = 0;
  private least = Infinity;
  private peak = 0;

  add(value: number, weight: number): void {
    this.weight += weight;
    if (value === 0) {
      this.zeroWeight += weight;
      return;
    }
    this.sum += value * weight;
    if (value < this.least) this.least = value;
    if (value > this.peak) this.peak = value;
    asNumber[0] = value;
    const bin = asWords[HIGH_WORD]! >> DROPPED_BITS;
    if (bin < this.firstBin || bin >= this.firstBin + this.bins.length) this.widen(bin);
    this.bins[bin - this.firstBin]! += weight;
  }

  spread(): Spread | undefined {
    if (this.weight === 0) return undefined;
    const [mean, peak, wanted] = [this.sum / this.weight, this.peak, 0.95 * this.weight];
    let below = this.zeroWeight;
    if (below >= wanted) return { mean, p95: 0, peak };
    const bin = this.firstBin + this.bins.findIndex((weight) => (below += weight) >= wanted);
    return { mean, p95: Math.min(Math.max(middleOf(bin), this.least), peak), peak };
  }

  private widen(bin: number): void {
    const { bins } = this;
    if (bins.length === 0) this.firstBin = bin;
    const first = bin < this.firstBin ? bin - SPARE_BINS : this.firstBin;
    const end = bin < this.firstBin ? this.firstBin + bins.length : bin + SPARE_BINS;
    this.bins = new Float64Array(end - first);
    this.bins.set(bins, this.firstBin - first);
    this.firstBin = first;
  }
}
