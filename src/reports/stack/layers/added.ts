import { NO_FLOW, sumOf, totalOf, waitOf, type Activity } from '../intervals/activity.js';
import type { Flow, Work } from '../read/snapshot.js';
import type { Device, Topology } from '../topology.js';
import { isCache, keepsCopies, metadataAmong, onlyForwards, onlyRemaps } from './targets.js';

/** Why a subtraction is an estimate, or has no result. */
export type Caveat =
  | 'changed'
  | 'unknown-below'
  | 'includes-below'
  | 'shared'
  | 'cached'
  | 'split'
  | 'merged'
  | 'copies'
  | 'own-io'
  | 'counted-twice'
  | 'slower-below';

/** The time that a layer adds to each of its requests. */
export interface Added {
  readonly ms: number | undefined;
  /** Empty where it is a plain subtraction. */
  readonly caveats: readonly Caveat[];
  /**
   * Set in place of `ms` if this target cannot have added the time, and the means of the devices below do not show it.
   */
  readonly unplacedMs?: number;
}

const DIRECTIONS = ['reads', 'writes'] as const;
/** Counts may differ by this share, and by one request, since some are in flight at each end of an interval. */
const SLACK = 0.05;
/** A difference of waits is noise up to this share of the wait, or up to the milliseconds. */
const [NOISE_SHARE, NOISE_MS] = [0.25, 1];

function hasMore(one: Flow, other: Flow): boolean {
  return one.requests > other.requests * (1 + SLACK) + 1;
}

function movesMore(one: Flow, other: Flow): boolean {
  const oneRequest = Math.max(one.kib / (one.requests || 1), other.kib / (other.requests || 1));
  return one.kib > other.kib * (1 + SLACK) + (one.requests > other.requests + 1 ? 0 : oneRequest);
}

/** The mean time that a request spends below, if it waits for the slowest of the devices that it goes to. */
function slowestFirst(own: Flow, lowers: readonly Flow[]): number {
  let [left, ms] = [1, 0];
  for (const lower of lowers.toSorted((one, other) => waitOf(other) - waitOf(one))) {
    // A merged request stands for several, so its share is also estimated from the bytes.
    const share = Math.min(left, Math.max(lower.requests / own.requests, lower.kib / own.kib || 0));
    ms += share * waitOf(lower);
    left -= share;
  }
  return ms;
}

/** Works out what each layer of one interval adds. */
export class Subtraction {
  private readonly demands = new Map<string, Work>();

  constructor(
    private readonly topology: Topology,
    private readonly activities: ReadonlyMap<string, Activity>,
  ) {}

  addedBy(device: Device): Added {
    const work = this.workOf(device);
    if (!work || totalOf(work).requests === 0) return { ms: undefined, caveats: [] };
    if (this.activities.get(device.name)!.isChanged) return { ms: undefined, caveats: ['changed'] };
    const total = totalOf(work);
    const caveats = new Set<Caveat>(device.hidesBelow ? ['includes-below'] : []);
    const metadata = this.metadataOf(device);
    const data = this.lowersOf(device).filter((lower) => !metadata.includes(lower));
    const lowers = this.measuredAmong(data, caveats);
    if (lowers.some((lower) => !this.workOf(lower))) return { ms: undefined, caveats: ['unknown-below'] };
    if (lowers.length === 0) return { ms: waitOf(total), caveats: [...caveats] };

    if (isCache(device)) caveats.add('cached');
    let ms = waitOf(total);
    for (const direction of DIRECTIONS) {
      const share = work[direction].requests / total.requests;
      if (share > 0) ms -= share * this.timeBelow(device, direction, lowers, caveats);
    }
    const noise = Math.max(NOISE_MS, NOISE_SHARE * waitOf(total));
    if (ms < -noise) return { ms: undefined, caveats: [...caveats, 'slower-below'] };
    const ownIo = this.ownIoTime(device, lowers, metadata);
    if (ownIo > 0) caveats.add('own-io');
    ms = Math.max(0, ms - ownIo);
    if (ms > noise && onlyRemaps(device) && caveats.size > 0 && !caveats.has('includes-below')) {
      return { ms: undefined, caveats: [...caveats], unplacedMs: ms };
    }
    return { ms, caveats: [...caveats] };
  }

  private workOf({ name }: Device): Work | undefined {
    const { work } = this.activities.get(name)!;
    return typeof work === 'object' ? work : undefined;
  }

  private totalOf(device: Device): Flow {
    const work = this.workOf(device);
    return work ? totalOf(work) : NO_FLOW;
  }

  private lowersOf({ below }: Device): Device[] {
    return below.map((name) => this.topology.get(name)!);
  }

  private metadataOf(device: Device): Device[] {
    return metadataAmong(device, this.lowersOf(device), (each) => this.totalOf(each).kib);
  }

  /** Replaces each device without counters by those below it, so its time is charged to the layer above. */
  private measuredAmong(devices: readonly Device[], caveats: Set<Caveat>): Device[] {
    const found = new Set(devices);
    const isUnmeasured = ({ name }: Device): boolean => this.activities.get(name)!.work === 'unmeasured';
    for (const device of found) {
      if (!isUnmeasured(device)) continue;
      // A partition adds no time, but its disk's counters may include other partitions.
      caveats.add(device.kind === 'part' ? 'shared' : 'includes-below');
      for (const lower of this.lowersOf(device)) found.add(lower);
    }
    return [...found].filter((device) => !isUnmeasured(device));
  }

  /** The work of all the devices right above one. */
  private demandOn({ name, above }: Device): Work {
    let demand = this.demands.get(name);
    if (demand) return demand;
    const works = above.flatMap((upper) => this.workOf(this.topology.get(upper)!) ?? []);
    demand = { reads: sumOf(works.map(({ reads }) => reads)), writes: sumOf(works.map(({ writes }) => writes)) };
    this.demands.set(name, demand);
    return demand;
  }

  /** The mean time that the device's reads, or its writes, spend in the devices below. */
  private timeBelow(device: Device, direction: keyof Work, lowers: readonly Device[], caveats: Set<Caveat>): number {
    const own = this.workOf(device)![direction];
    const flows = lowers.map((lower) => this.workOf(lower)![direction]);
    const all = sumOf(flows);
    const isCopied = keepsCopies(device) && direction === 'writes';
    // The lower device may also get I/O from an unlisted device, or from a program that has it open.
    const isShared =
      lowers.some((lower) => this.demandOn(lower)[direction].requests > own.requests) ||
      (onlyForwards(device) && movesMore(all, own));
    if (isShared) caveats.add('shared');
    if (isCopied) {
      caveats.add('copies');
      return slowestFirst(own, flows);
    }
    if (isShared) return waitOf(all);
    if (movesMore(own, all) || all.requests === 0) caveats.add('cached');
    else if (movesMore(all, own)) caveats.add('own-io');
    else if (hasMore(all, own)) caveats.add('split');
    else if (hasMore(own, all)) caveats.add('merged');
    else return waitOf(all);
    return slowestFirst(own, flows);
  }

  /** For each request, the time of the I/O that the target makes itself. A request may have waited for all of it. */
  private ownIoTime(device: Device, lowers: readonly Device[], metadata: readonly Device[]): number {
    if (onlyForwards(device)) return 0;
    const work = this.workOf(device)!;
    // A thin volume, and not its pool, is where a request waits for the pool's metadata.
    const isThin = device.kind === 'thin';
    const demand = isThin ? totalOf(this.demandOn(lowers[0]!)) : totalOf(work);
    const requests = Math.max(demand.requests, totalOf(work).requests);
    const metadataUsed = isThin ? this.metadataOf(lowers[0]!) : metadata;
    const metadataMs = Math.max(0, ...metadataUsed.map((each) => this.totalOf(each).ms));
    // An array always multiplies its writes, so only its extra reads, which are for parity, count as its own I/O.
    const [above, below] = keepsCopies(device)
      ? [work.reads, sumOf(lowers.map((lower) => this.workOf(lower)!.reads))]
      : [demand, sumOf(lowers.map((lower) => this.totalOf(lower)))];
    const extra = movesMore(below, above) ? Math.max(0, below.requests - above.requests) : 0;
    return (metadataMs + extra * waitOf(below)) / requests;
  }
}
