import { dm } from '../../native/dm.js';
import { COUNTERS, isTime, type Region } from './regions.js';

/** The numbers of one region, in one block of memory that the addon can update. */
export class RunningTotals {
  /** The kernel's last values, for each area in turn. */
  readonly seen: BigInt64Array;
  /** In sectors and nanoseconds, for each area in turn. */
  readonly areas: BigInt64Array;
  /** Over all areas. With one area, it is the same array. */
  readonly sum: BigInt64Array;
  private readonly rows: BigInt64Array;
  private readonly count: number;
  private readonly width: number;

  constructor({ areas, bins, tickNs }: Region) {
    const width = COUNTERS + bins;
    const length = areas * width;
    this.rows = new BigInt64Array(width + 2 * length + (areas > 1 ? width : 0));
    for (let field = 0; field < width; field++) this.rows[field] = isTime(field) ? tickNs : 1n;
    this.seen = this.rows.subarray(width, width + length);
    this.areas = this.rows.subarray(width + length, width + 2 * length);
    this.sum = areas > 1 ? this.rows.subarray(width + 2 * length) : this.areas;
    this.count = areas;
    this.width = width;
  }

  /**
   * Adds what the kernel's values from `offset` on have gained. Leaves out an area in which a counter has decreased,
   * and then returns false. The addon does it, because bigints are slow unless V8 optimizes the code.
   */
  addIncreases(values: BigInt64Array, offset: number): boolean {
    return dm.addIncreases(this.rows, this.count, this.width, values, offset);
  }
}
