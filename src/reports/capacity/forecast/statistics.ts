export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

/** Moves the value of that rank to its sorted place, with none larger before it. This is much quicker than a sort. */
function select(values: Float64Array, rank: number): number {
  for (let low = 0, high = values.length - 1; low < high;) {
    const pivot = values[rank]!;
    let [left, right] = [low, high];
    while (left <= right) {
      while (values[left]! < pivot) left++;
      while (values[right]! > pivot) right--;
      if (left > right) break;
      const moved = values[left]!;
      values[left++] = values[right]!;
      values[right--] = moved;
    }
    if (right < rank) low = left;
    if (left > rank) high = right;
  }
  return values[rank]!;
}

/** 0 for no values. */
export function quantile(values: readonly number[], share: number): number {
  if (values.length === 0) return 0;
  const copy = new Float64Array(values);
  const position = share * (copy.length - 1);
  const above = select(copy, Math.ceil(position));
  if (Number.isInteger(position)) return above;
  let below = -Infinity;
  for (let index = 0; index < position; index++) below = Math.max(below, copy[index]!);
  return (below + above) / 2;
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

/** The difference between each value and the one `lag` positions before it. */
export function differences(values: readonly number[], lag = 1): number[] {
  return values.slice(lag).map((value, index) => value - values[index]!);
}

/** The standard deviation of normal errors, judged by the smaller 70% so that a few events do not count. */
export function robustDeviation(errors: readonly number[]): number {
  return quantile(errors.map(Math.abs), 0.7) / 1.036;
}

/** Least squares over any run of points, in constant time. Runs include both ends. */
export class LinearFits {
  /** The running sums of x, y, x * x and x * y, four to a point. */
  private readonly sums: Float64Array;

  constructor(xs: readonly number[], ys: readonly number[]) {
    const sums = (this.sums = new Float64Array(4 * xs.length + 4));
    for (let index = 0, at = 0; index < xs.length; index++, at += 4) {
      const x = xs[index]!;
      const y = ys[index]!;
      sums[at + 4] = sums[at]! + x;
      sums[at + 5] = sums[at + 1]! + y;
      sums[at + 6] = sums[at + 2]! + x * x;
      sums[at + 7] = sums[at + 3]! + x * y;
    }
  }

  /** `spread` is the sum of the squares of x about its mean. */
  fit(first: number, last: number): Line {
    const count = last + 1 - first;
    const { sums } = this;
    const from = 4 * first;
    const to = 4 * last + 4;
    const x = (sums[to]! - sums[from]!) / count;
    const y = (sums[to + 1]! - sums[from + 1]!) / count;
    const spread = Math.max(1e-12, sums[to + 2]! - sums[from + 2]! - count * x * x);
    const slope = count > 1 ? (sums[to + 3]! - sums[from + 3]! - count * x * y) / spread : 0;
    return { slope, intercept: y - slope * x, spread, count, middle: x };
  }
}

export interface Line {
  readonly slope: number;
  readonly intercept: number;
  readonly spread: number;
  readonly count: number;
  readonly middle: number;
}

/** The part of the sum of squares that a line accounts for. */
export function explainedSquaresOf({ slope, intercept, spread, count, middle }: Line): number {
  return count * (intercept + slope * middle) ** 2 + spread * slope ** 2;
}
