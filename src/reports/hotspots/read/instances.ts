import type { Sample } from '../../source/sample.js';
import { COUNTERS } from '../measures.js';

/** The last parts of the names of the metrics that areas and groups both have. */
export const LEAVES = [...COUNTERS, 'start', 'length'];
const [START, LENGTH] = [COUNTERS.length, COUNTERS.length + 1];

/** The areas or the groups at one time. Each column has a value, or NaN, for each name. */
export interface Reading {
  readonly time: number;
  readonly names: readonly string[];
  readonly counters: readonly Float64Array[];
  readonly starts: Float64Array;
  readonly lengths: Float64Array;
}

/** Two readings in a row, with the same names. */
export interface Interval {
  readonly before: Reading;
  readonly now: Reading;
  /** A row of COUNTERS for each name. It is overwritten by the next interval. */
  readonly increases: Float64Array;
}

export function hasCounts({ counters }: Reading, instance: number): boolean {
  return !Number.isNaN(counters[0]![instance]! + counters[1]![instance]!);
}

export function areEqual(one: Float64Array, other: Float64Array): boolean {
  if (one === other) return true;
  for (let index = 0; index < one.length; index++) if (!Object.is(one[index], other[index])) return false;
  return one.length === other.length;
}

function unknown(length: number): Float64Array {
  return new Float64Array(length).fill(NaN);
}

/** Reorders the values to match `names`. */
function realigned(reading: Reading, names: readonly string[]): Reading {
  const positions = new Map(reading.names.map((name, index) => [name, index]));
  const sources = Int32Array.from(names, (name) => positions.get(name) ?? -1);
  const moved = (column: Float64Array): Float64Array =>
    unknown(names.length).map((_, at) => column[sources[at]!] ?? NaN);
  const { time, counters, starts, lengths } = reading;
  return { time, names, counters: counters.map(moved), starts: moved(starts), lengths: moved(lengths) };
}

/** Follows the instances of one indom. An archive may record their extents only once, so those are remembered. */
export class Instances {
  /** The last reading of the counters. */
  latest: Reading;
  /** The extents as last recorded, which may be later than `latest`. */
  private lastExtents: Reading;
  private increases = new Float64Array(0);

  /**
   * `metrics` has the index in a sample of each of LEAVES, or -1. `ownerOf` gives the region or group that an instance
   * is created and deleted with.
   */
  constructor(
    private readonly metrics: readonly number[],
    private readonly ownerOf: (name: string) => string,
  ) {
    const none = unknown(0);
    this.latest = this.lastExtents = {
      time: NaN,
      names: [],
      counters: COUNTERS.map(() => none),
      starts: none,
      lengths: none,
    };
  }

  /** Takes the extents from a sample whose only metrics are the start and the length. */
  seedExtents(sample: Sample): void {
    this.align(sample.names(0));
    this.lastExtents = { ...this.lastExtents, starts: sample.column(0), lengths: sample.column(1) };
  }

  /** Returns the interval that the sample ends, if any. */
  add(sample: Sample): Interval | undefined {
    const { metrics } = this;
    const isRecorded = (leaf: number): boolean => metrics[leaf]! >= 0 && sample.isRecorded(metrics[leaf]!);
    if (![0, START, LENGTH].some(isRecorded)) return undefined;
    this.align(sample.names(metrics[0]!));
    const { time } = sample;
    const before = this.latest;
    const column = (leaf: number): Float64Array =>
      isRecorded(leaf) ? sample.column(metrics[leaf]!) : unknown(before.names.length);
    if (isRecorded(START)) this.lastExtents = { ...this.lastExtents, time, starts: column(START) };
    if (isRecorded(LENGTH)) this.lastExtents = { ...this.lastExtents, time, lengths: column(LENGTH) };
    if (!isRecorded(0)) return undefined;

    const counters = COUNTERS.map((_, leaf) => column(leaf));
    if (!(this.lastExtents.time > before.time)) this.forgetRecreated({ ...before, counters });
    const now = (this.latest = { ...this.lastExtents, time, counters });
    return time > before.time ? { before, now, increases: this.increasesOf(before, now) } : undefined;
  }

  private align(names: readonly string[]): void {
    const old = this.latest.names;
    if (names === old || (names.length === old.length && names.every((name, index) => name === old[index]))) return;
    const kept = new Set(names);
    const lost = old.filter((name, instance) => !kept.has(name) && hasCounts(this.latest, instance));
    this.forget(new Set(lost.map(this.ownerOf)));
    [this.latest, this.lastExtents] = [realigned(this.latest, names), realigned(this.lastExtents, names)];
  }

  // Region ids are reused, so the extents of a region that has lost or gained an area are no longer known.
  private forgetRecreated(now: Reading): void {
    const { latest, lastExtents } = this;
    const changed = new Set<string>();
    for (let instance = 0; instance < now.names.length; instance++) {
      const [had, has] = [hasCounts(latest, instance), hasCounts(now, instance)];
      if (had ? !has : has && Number.isNaN(lastExtents.starts[instance]))
        changed.add(this.ownerOf(now.names[instance]!));
    }
    this.forget(changed);
  }

  private forget(owners: ReadonlySet<string>): void {
    if (owners.size === 0) return;
    const { lastExtents } = this;
    const without = (column: Float64Array): Float64Array =>
      column.map((value, instance) => (owners.has(this.ownerOf(lastExtents.names[instance]!)) ? NaN : value));
    this.lastExtents = { ...lastExtents, starts: without(lastExtents.starts), lengths: without(lastExtents.lengths) };
  }

  private increasesOf(before: Reading, now: Reading): Float64Array {
    const width = COUNTERS.length;
    if (this.increases.length !== now.names.length * width) this.increases = new Float64Array(now.names.length * width);
    const { increases } = this;
    now.counters.forEach((later, counter) => {
      const earlier = before.counters[counter]!;
      for (let at = 0; at < later.length; at++) increases[at * width + counter] = later[at]! - earlier[at]!;
    });
    return increases;
  }
}

/** Whether a counter of the instance has decreased. */
export function wasReset(increases: Float64Array, instance: number): boolean {
  for (let at = instance * COUNTERS.length, end = at + COUNTERS.length; at < end; at++)
    if (increases[at]! < 0) return true;
  return false;
}
