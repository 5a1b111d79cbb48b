import type { Series } from './series.js';
import { mean } from './statistics.js';

const MOST_BLOCKS = 90;
/** The variance that drift may add in one block, as a multiple of that of the noise. Each is tried. */
const DRIFTS = [0, 0.02, 0.1, 0.5, 2, 20];
/** No shape is believed to fit more closely than this share of the size. */
const LEAST_SCATTER = 1e-5;

export interface Fit {
  /** The logarithm of the likelihood. Only differences between fits to one series have a meaning. */
  readonly evidence: number;
  /** The multiple of the shape that fits best. */
  readonly weight: number;
  /** That of the line under the shape, or 0 without one. */
  readonly slope: number;
}

function dot(one: readonly number[], other: readonly number[]): number {
  let total = 0;
  for (let index = 0; index < one.length; index++) total += one[index]! * other[index]!;
  return total;
}

/** A Kalman filter for a level that drifts. */
class Filter {
  private readonly gains: number[] = [];
  private readonly scales: number[] = [];
  /** What it loses in evidence by allowing for more drift. */
  readonly cost: number = 0;

  constructor(days: readonly number[], drift: number) {
    const usualStep = (days.at(-1)! - days[0]!) / (days.length - 1);
    let variance = 1;
    for (let index = 1; index < days.length; index++) {
      variance += (drift * (days[index]! - days[index - 1]!)) / usualStep;
      this.scales.push(1 / Math.sqrt(variance + 1));
      this.cost += Math.log(variance + 1) / 2;
      variance /= variance + 1;
      this.gains.push(variance);
    }
  }

  /** How far each value is from what those before it led one to expect. */
  errorsOf(values: readonly number[]): number[] {
    const errors: number[] = [];
    for (let index = 0, level = values[0]!; index < this.gains.length; index++) {
      const error = values[index + 1]! - level;
      errors.push(error * this.scales[index]!);
      level += error * this.gains[index]!;
    }
    return errors;
  }
}

/** Least squares for usage that keeps what it gains or loses by chance. A plain fit would take that for a shape. */
export class DriftingFits {
  /** The middles of the blocks over which the series is averaged. */
  readonly days: number[] = [];
  private readonly filtered: { filter: Filter; days: number[]; used: number[] }[];

  constructor({ days, used }: Series) {
    const width = Math.ceil(days.length / MOST_BLOCKS);
    const means: number[] = [];
    for (let first = days.length % width; first < days.length; first += width) {
      this.days.push(mean(days.slice(first, first + width)));
      means.push(mean(used.slice(first, first + width)));
    }
    this.filtered = DRIFTS.map((drift) => {
      const filter = new Filter(this.days, drift);
      return { filter, days: filter.errorsOf(this.days), used: filter.errorsOf(means) };
    });
  }

  alone(shape: (day: number) => number): Fit {
    return this.fit(shape, false);
  }

  onLine(shape: (day: number) => number): Fit {
    return this.fit(shape, true);
  }

  private fit(shape: (day: number) => number, hasLine: boolean): Fit {
    const values = this.days.map(shape);
    let best: Fit = { evidence: -Infinity, weight: 0, slope: 0 };
    for (const { filter, days, used } of this.filtered) {
      const shaped = filter.errorsOf(values);
      const spread = dot(days, days);
      const shapeSlope = hasLine ? dot(days, shaped) / spread : 0;
      const usedSlope = hasLine ? dot(days, used) / spread : 0;
      const shared = dot(shaped, used) - shapeSlope * usedSlope * spread;
      const weight = shared / (dot(shaped, shaped) - shapeSlope ** 2 * spread);
      const squares = Math.max(0, dot(used, used) - usedSlope ** 2 * spread - weight * shared);
      const evidence = (-used.length / 2) * Math.log(squares / used.length + LEAST_SCATTER ** 2) - filter.cost;
      if (evidence > best.evidence) best = { evidence, weight, slope: usedSlope - weight * shapeSlope };
    }
    return best;
  }
}
