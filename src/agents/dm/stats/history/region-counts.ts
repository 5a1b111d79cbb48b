import type { Disk } from '../../../../devmapper/stats/disks.js';
import { Counter, COUNTERS, isBusyTime, isTime, type Region } from '../../../../devmapper/stats/regions.js';
import { RunningTotals } from '../../../../devmapper/stats/running-totals.js';

// The kernel updates busy times without a lock, so they can decrease slightly, or fall just below zero.
const MAX_BUSY_TIME_DECREASE = 2n ** 40n;

/** On a request-based device these grow by about the uptime for each request, and wrap. */
function isLatency(field: number): boolean {
  return field === Counter.readTime || field === Counter.writeTime || field >= COUNTERS;
}

const NO_INCREASES: ReadonlyMap<number, BigInt64Array> = new Map();

/** The running totals of one region, in sectors and nanoseconds. They survive a reset of the kernel's counters. */
export class RegionCounts {
  /** The counters and bins of one area. */
  readonly width: number;
  /** For each area in turn. */
  readonly areas: BigInt64Array;
  /** Over all areas. */
  readonly sum: BigInt64Array;
  /** On a request-based device, this reading's increase, which is corrected before `commit` adds it. */
  increase: BigInt64Array | undefined;
  /** Whether `increase` counts from the region's creation or a counter reset, and not from the last reading. */
  hasRestarted = true;
  /** Where the region's values lay in the last reading. */
  place = 0;
  /** Whether the last reading needed no correction: the totals gained exactly what the kernel's values did. */
  isSteady = false;
  private deferred: Map<number, BigInt64Array> | undefined;
  private readonly totals: RunningTotals;
  private readonly seen: BigInt64Array;
  private readonly seenInt32s: Int32Array;

  constructor(
    public region: Region,
    public disk: Disk,
    /** The number of the first reading that listed the region. */
    readonly firstReading: number,
  ) {
    this.width = COUNTERS + region.bins;
    this.totals = new RunningTotals(region);
    this.seen = this.totals.seen;
    this.seenInt32s = new Int32Array(this.seen.buffer, this.seen.byteOffset, this.seen.length * 2);
    this.areas = this.totals.areas;
    this.sum = this.totals.sum;
  }

  /** Reads the kernel's values from `offset` on. `int32s` views the same memory, and is faster to compare. */
  advance(values: BigInt64Array, int32s: Int32Array, offset: number): void {
    this.place = offset;
    this.isSteady = !this.disk.isRequestBased && this.totals.addIncreases(values, offset);
    if (this.isSteady) return;
    const { seenInt32s, width } = this;
    for (let area = 0; area < this.seen.length; area += width) {
      const end = (area + width) * 2;
      let at = area * 2;
      while (at < end && seenInt32s[at] === int32s[offset * 2 + at]) at++;
      if (at < end) this.advanceArea(values, int32s, offset + area, area);
    }
  }

  /** The parts of `increase`, by area. */
  get areaIncreases(): ReadonlyMap<number, BigInt64Array> {
    return this.deferred ?? NO_INCREASES;
  }

  commit(): void {
    const { areas, sum, width } = this;
    for (const [area, increase] of this.areaIncreases) {
      increase.forEach((value, field) => (areas[area * width + field]! += value));
    }
    if (sum !== areas) this.increase?.forEach((value, field) => (sum[field]! += value));
    this.increase = this.deferred = undefined;
    this.hasRestarted = false;
  }

  private deferIncrease(area: number, field: number, increase: bigint): void {
    this.deferred ??= new Map();
    if (!this.deferred.has(area)) this.deferred.set(area, new BigInt64Array(COUNTERS));
    this.deferred.get(area)![field] = increase;
    (this.increase ??= new BigInt64Array(COUNTERS))[field]! += increase;
  }

  /**
   * The fields of an area that changed. Compares 32-bit halves, because bigints are slow until V8 optimizes the code.
   */
  private changedFields(int32s: Int32Array, from: number, area: number): number[] {
    const { seenInt32s, width } = this;
    const changed: number[] = [];
    for (let field = 0, now = from * 2, then = area * 2; field < width; field++, now += 2, then += 2) {
      if (int32s[now] !== seenInt32s[then] || int32s[now + 1] !== seenInt32s[then + 1]) changed.push(field);
    }
    return changed;
  }

  private wasCleared(values: BigInt64Array, from: number, area: number, changed: readonly number[]): boolean {
    for (let at = 0; at < changed.length; at++) {
      const field = changed[at]!;
      if (field >= Counter.inProgress && field < COUNTERS) continue;
      if (this.disk.isRequestBased && isLatency(field)) continue;
      if (BigInt.asIntN(64, values[from + field]! - this.seen[area + field]!) < 0n) return true;
    }
    return false;
  }

  private advanceArea(values: BigInt64Array, int32s: Int32Array, from: number, area: number): void {
    const { seen, areas, sum, width } = this;
    let changed = this.changedFields(int32s, from, area);
    if (this.wasCleared(values, from, area, changed)) {
      seen.fill(0n, area, area + Counter.inProgress).fill(0n, area + Counter.inProgress + 1, area + width);
      this.hasRestarted = true;
      changed = this.changedFields(int32s, from, area);
    }
    const { tickNs } = this.region;
    const { isRequestBased } = this.disk;
    for (let at = 0; at < changed.length; at++) {
      const field = changed[at]!;
      let increase = BigInt.asIntN(64, values[from + field]! - seen[area + field]!);
      if (isBusyTime(field) && increase < 0n && increase > -MAX_BUSY_TIME_DECREASE) continue;
      seen[area + field] = values[from + field]!;
      if (isTime(field)) increase = BigInt.asIntN(64, increase * tickNs);
      if (isRequestBased) {
        if (!isLatency(field)) this.deferIncrease(area / width, field, increase);
        continue;
      }
      areas[area + field] = BigInt.asIntN(64, areas[area + field]! + increase);
      if (sum !== areas) sum[field] = BigInt.asIntN(64, sum[field]! + increase);
    }
  }
}
