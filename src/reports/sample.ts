import type { Block } from '../native/pmapi.js';
import { SECOND } from './clock.js';

/** Where each metric's instances lie among a sample's values. A metric is known by its place in the list asked for. */
export class Layout {
  readonly offsets: readonly number[];
  readonly width: number;
  private readonly places = new Map<readonly string[], Map<string, number>>();

  constructor(readonly names: NonNullable<Block['names']>) {
    let width = 0;
    this.offsets = names.map(({ length }) => (width += length) - length);
    this.width = width;
  }

  /** -1 where the metric has no such instance. */
  indexOf(metric: number, name: string): number {
    const names = this.names[metric]!;
    if (!this.places.has(names)) this.places.set(names, new Map(names.map((each, index) => [each, index])));
    return this.places.get(names)!.get(name) ?? -1;
  }
}

/** The values at one time. A gap in an archive, or a lost connection, is a sample without any. */
export class Sample {
  constructor(
    /** In microseconds since the epoch. */
    readonly time: number,
    /** The same object for as long as the instances are the same. */
    readonly layout: Layout,
    private readonly values: Float64Array,
    private readonly start: number,
  ) {}

  /** The same array for the metrics of one indom. */
  names(metric: number): readonly string[] {
    return this.layout.names[metric]!;
  }

  /** NaN where the instance has none. */
  value(metric: number, instance: number): number {
    return instance < 0 ? NaN : this.values[this.start + this.layout.offsets[metric]! + instance]!;
  }

  hasValues(metric: number): boolean {
    const { length } = this.names(metric);
    for (let instance = 0; instance < length; instance++) if (!Number.isNaN(this.value(metric, instance))) return true;
    return false;
  }
}

/** Two samples in a row. Instances are matched by name, and counted as in `now`. */
export class Interval {
  readonly seconds: number;

  constructor(
    readonly before: Sample,
    readonly now: Sample,
  ) {
    this.seconds = (now.time - before.time) / SECOND;
  }

  /** NaN where either sample has no value. Below 0 where the counter has wrapped or was reset, and so tells nothing. */
  increase(metric: number, instance: number): number {
    const { before, now } = this;
    const earlier =
      before.layout === now.layout ? instance : before.layout.indexOf(metric, now.names(metric)[instance]!);
    return now.value(metric, instance) - before.value(metric, earlier);
  }
}

/** Pairs each sample with the one before it, keeping the batches. */
export async function* intervalsOf(batches: AsyncIterable<readonly Sample[]>): AsyncGenerator<Interval[]> {
  let before: Sample | undefined;
  for await (const samples of batches) {
    const intervals: Interval[] = [];
    for (const now of samples) {
      // No rate comes of two records with one time, or of a clock that was set back.
      if (before && now.time > before.time) intervals.push(new Interval(before, now));
      before = now;
    }
    yield intervals;
  }
}
