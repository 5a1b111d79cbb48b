import { DMSTATS, leavesOf } from '../source/disk-metrics.js';

/** The last parts of the counters' names, in the order of a row of sums. */
export const COUNTERS = leavesOf(DMSTATS, ['reads', 'writes', 'readKb', 'writeKb', 'readTime', 'writeTime']);

/** Where each pair of counters, of reads and then of writes, begins. */
export const [REQUESTS, KILOBYTES, NANOSECONDS] = [0, 2, 4];

export const MEASURES = ['requests', 'reads', 'writes', 'bytes', 'time'] as const;
export type Measure = (typeof MEASURES)[number];

/** The counters that add up to each measure. */
export const PARTS: Readonly<Record<Measure, readonly number[]>> = {
  requests: [REQUESTS, REQUESTS + 1],
  reads: [REQUESTS],
  writes: [REQUESTS + 1],
  bytes: [KILOBYTES, KILOBYTES + 1],
  time: [NANOSECONDS, NANOSECONDS + 1],
};

/** The measure of the row that begins at `offset`. NaN where a counter has no value. */
export function amountOf(measure: Measure, rows: ArrayLike<number>, offset = 0): number {
  let amount = 0;
  for (const part of PARTS[measure]) amount += rows[offset + part]!;
  return amount;
}

/** What an area or a file has counted. */
export class Total {
  readonly sums: number[] = COUNTERS.map(() => 0);
  /** The microseconds that the sums stand for. */
  observed = 0;

  add(rows: Float64Array, offset: number, span: number): void {
    for (let counter = 0; counter < COUNTERS.length; counter++) this.sums[counter]! += rows[offset + counter]!;
    this.observed += span;
  }
}
