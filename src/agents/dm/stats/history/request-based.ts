import { coveredShare } from '../../../../devmapper/stats/cover.js';
import type { Completed, ReadsAndWrites } from '../../../../devmapper/stats/disks.js';
import { Counter, COUNTERS } from '../../../../devmapper/stats/regions.js';
import type { RegionCounts } from './region-counts.js';

// On a request-based device the kernel's regions count each attempt at a request, and their latencies are wrong.
// /proc/diskstats has both right, but only for the device as a whole.

/** A device's line of /proc/diskstats around a reading of its regions. */
export interface Accounting {
  readonly before: ReadsAndWrites | undefined;
  readonly after: ReadsAndWrites | undefined;
  readonly hasIostats: () => boolean;
}

const NS_PER_MS = 1_000_000n;
const NOTHING: Completed = { requests: 0n, sectors: 0n, milliseconds: 0n };

const DIRECTIONS = [
  {
    requests: Counter.reads,
    merged: Counter.readsMerged,
    sectors: Counter.readSectors,
    time: Counter.readTime,
    busy: Counter.readBusyTime,
    otherBusy: Counter.writeBusyTime,
  },
  {
    requests: Counter.writes,
    merged: Counter.writesMerged,
    sectors: Counter.writeSectors,
    time: Counter.writeTime,
    busy: Counter.writeBusyTime,
    otherBusy: Counter.readBusyTime,
  },
] as const;
type Direction = (typeof DIRECTIONS)[number];
type Amount = Pick<Completed, 'requests' | 'sectors'>;

const least = (first: bigint, second: bigint): bigint => (first < second ? first : second);
const most = (first: bigint, second: bigint): bigint => (first > second ? first : second);

/** A count that decreased belongs to a new device that reuses the number. */
function since(before: Completed, now: Completed): Completed {
  if (now.requests < before.requests || now.sectors < before.sectors) return now;
  return {
    requests: now.requests - before.requests,
    sectors: now.sectors - before.sectors,
    milliseconds: BigInt.asUintN(32, now.milliseconds - before.milliseconds),
  };
}

function increaseOf(regions: readonly RegionCounts[]): BigInt64Array {
  const sum = new BigInt64Array(COUNTERS);
  for (const { increase } of regions) increase?.forEach((value, field) => (sum[field]! += value));
  return sum;
}

// Sectors tell whether there were requeues. Requests do not, because one that spans two areas counts in both.
function requeuedIn(attempts: BigInt64Array, direction: Direction, done: Amount): Amount {
  const [requests, sectors] = [attempts[direction.requests]!, attempts[direction.sectors]!];
  if (sectors <= done.sectors) return NOTHING;
  return { requests: most(0n, requests - least(done.requests, done.sectors)), sectors: sectors - done.sectors };
}

function subtractRequeued(counters: BigInt64Array, direction: Direction, requeued: Amount): void {
  for (const field of [direction.requests, direction.merged, direction.sectors]) {
    counters[field] = most(0n, counters[field]! - (field === direction.sectors ? requeued.sectors : requeued.requests));
  }
}

/** The time of the requests in `increase`, which are those of the whole device, at the device's mean latency. */
function timeOf(increase: BigInt64Array, direction: Direction, done: Completed, isPartOfInterval: boolean): bigint {
  if (done.requests === 0n) return 0n;
  const time = (done.milliseconds * NS_PER_MS * increase[direction.requests]!) / done.requests;
  if (!isPartOfInterval) return time;
  // The mean covers requests that the region did not see, so clamp it to bounds from the region's busy times. The
  // bounds are equal unless reads and writes were both queued several deep.
  return most(increase[direction.busy]!, least(time, increase[Counter.queueTime]! - increase[direction.otherBusy]!));
}

/** Corrects the regions of one request-based device by what the block layer has completed. */
export class DiskstatsCorrection {
  /** False while the block layer does not count the device's I/O. */
  isAccounted: boolean;
  private last: ReadsAndWrites = [NOTHING, NOTHING];
  /** I/O that completed during the last reading, which the regions may report only in this one. */
  private readonly early: Amount[] = [NOTHING, NOTHING];

  constructor({ hasIostats }: Accounting) {
    this.isAccounted = hasIostats();
  }

  /**
   * Adds to each region the part of its increase that certainly completed. Returns what the cover completed beyond
   * that.
   */
  reconcile(
    regions: readonly RegionCounts[],
    cover: readonly RegionCounts[],
    { before, after, hasIostats }: Accounting,
  ): BigInt64Array {
    const total = increaseOf(cover);
    const moved = regions.filter(({ increase }) => increase);
    if (!after) this.isAccounted = false;
    DIRECTIONS.forEach((direction, index) => {
      const done = after ? since(this.last[index]!, after[index]!) : NOTHING;
      const early = this.early[index]!;
      const limit = { requests: done.requests + early.requests, sectors: done.sectors + early.sectors };
      const isInDoubt = moved.some(
        ({ increase }) => !this.isAccounted || increase![direction.sectors]! > limit.sectors,
      );
      if (after && isInDoubt) this.isAccounted = hasIostats();
      if (this.isAccounted) this.correct(moved, cover, total, direction, done, limit);
      const meanwhile = before && after ? since(before[index]!, after[index]!) : NOTHING;
      this.early[index] = {
        requests: most(0n, least(meanwhile.requests, limit.requests - total[direction.requests]!)),
        sectors: most(0n, least(meanwhile.sectors, limit.sectors - total[direction.sectors]!)),
      };
    });
    this.last = after ?? this.last;
    const ofMembers = increaseOf(cover);
    for (const counts of regions) counts.commit();
    return total.map((value, field) => value - ofMembers[field]!);
  }

  private correct(
    moved: readonly RegionCounts[],
    cover: readonly RegionCounts[],
    total: BigInt64Array,
    direction: Direction,
    done: Completed,
    limit: Amount,
  ): void {
    const inCover = requeuedIn(total, direction, limit);
    subtractRequeued(total, direction, inCover);
    if (coversDevice(cover)) {
      const isPartOfInterval = cover.some((counts) => counts.increase && counts.hasRestarted);
      total[direction.time] = timeOf(total, direction, done, isPartOfInterval);
    }
    for (const counts of moved) {
      const increase = counts.increase!;
      // The kernel does not say where requeues happened, so all are subtracted from each region and area, to never
      // overcount.
      const own = requeuedIn(increase, direction, limit);
      const requeued = { requests: most(own.requests, inCover.requests), sectors: most(own.sectors, inCover.sectors) };
      if (requeued.sectors > 0n) {
        for (const counters of [increase, ...counts.areaIncreases.values()])
          subtractRequeued(counters, direction, requeued);
      }
      if (!coversDevice([counts])) continue;
      increase[direction.time] = timeOf(increase, direction, done, counts.hasRestarted);
      const firstArea = counts.areaIncreases.get(0);
      if (firstArea && counts.region.step >= counts.disk.sectors!)
        firstArea[direction.time] = increase[direction.time]!;
    }
  }
}

/** Whether these disjoint regions leave out no sector. */
export function coversDevice(cover: readonly RegionCounts[]): boolean {
  const sectors = cover[0]?.disk.sectors;
  const regions = cover.map(({ region }) => region);
  return Boolean(sectors) && coveredShare(regions, sectors!) === 1;
}
