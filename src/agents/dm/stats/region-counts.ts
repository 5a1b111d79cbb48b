import { Counter, COUNTERS, type Region } from '../../../devmapper/regions.js';

// The kernel keeps the busy times without a lock, so they can slip back a little, or to just below zero.
const LARGEST_SLIP = 2n ** 40n;

function isBusyTime(field: number): boolean {
  return field >= Counter.busyTime && field < COUNTERS;
}

function isTime(field: number): boolean {
  return field === Counter.readTime || field === Counter.writeTime || isBusyTime(field);
}

/** All that has been seen of one region, in sectors and nanoseconds. Clearing the kernel's counters takes none away. */
export class RegionCounts {
  /** The counters and bins of one area. */
  readonly width: number;
  /** For each area in turn. */
  readonly areas: BigInt64Array;
  /** Over all areas. */
  readonly sum: BigInt64Array;
  private readonly seen: BigInt64Array;
  private readonly seenWords: Int32Array;

  constructor(
    public region: Region,
    /** The number of the reading that first met the region. */
    readonly born: number,
  ) {
    this.width = COUNTERS + region.bins;
    const length = region.areas * this.width;
    const memory = new ArrayBuffer((2 * length + (region.areas > 1 ? this.width : 0)) * 8);
    this.seen = new BigInt64Array(memory, 0, length);
    this.seenWords = new Int32Array(memory, 0, length * 2);
    this.areas = new BigInt64Array(memory, length * 8, length);
    this.sum = region.areas > 1 ? new BigInt64Array(memory, 2 * length * 8) : this.areas;
  }

  /** Takes the kernel's values from `offset` on. `words` views the same memory, and compares faster. */
  advance(values: BigInt64Array, words: Int32Array, offset: number): void {
    const { seenWords, width } = this;
    for (let area = 0; area < this.seen.length; area += width) {
      const end = (area + width) * 2;
      let word = area * 2;
      while (word < end && seenWords[word] === words[offset * 2 + word]) word++;
      if (word < end) this.advanceArea(values, offset + area, area);
    }
  }

  private wasCleared(values: BigInt64Array, from: number, area: number): boolean {
    for (let field = 0; field < this.width; field++) {
      if (field >= Counter.inProgress && field < COUNTERS) continue;
      if (BigInt.asIntN(64, values[from + field]! - this.seen[area + field]!) < 0n) return true;
    }
    return false;
  }

  private advanceArea(values: BigInt64Array, from: number, area: number): void {
    const { seen, areas, sum, width } = this;
    if (this.wasCleared(values, from, area)) {
      seen.fill(0n, area, area + Counter.inProgress).fill(0n, area + Counter.inProgress + 1, area + width);
    }
    const { tickNs } = this.region;
    for (let field = 0; field < width; field++) {
      let increase = BigInt.asIntN(64, values[from + field]! - seen[area + field]!);
      if (increase === 0n || (increase < 0n && isBusyTime(field) && increase > -LARGEST_SLIP)) continue;
      seen[area + field] = values[from + field]!;
      if (isTime(field)) increase = BigInt.asIntN(64, increase * tickNs);
      areas[area + field] = BigInt.asIntN(64, areas[area + field]! + increase);
      if (sum !== areas) sum[field] = BigInt.asIntN(64, sum[field]! + increase);
    }
  }
}
