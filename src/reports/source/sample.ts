import { NOT_RECORDED, type Block } from '../../native/pmapi.js';

/** Where each metric's instances lie among a sample's values. A metric is identified by its index in the request. */
export class Layout {
  readonly offsets: readonly number[];
  readonly width: number;
  private readonly indexesByName = new Map<readonly string[], Map<string, number>>();
  private noValues: Float64Array | undefined;

  constructor(readonly names: NonNullable<Block['names']>) {
    let width = 0;
    this.offsets = names.map(({ length }) => (width += length) - length);
    this.width = width;
  }

  /** -1 where the metric has no such instance. */
  indexOf(metric: number, name: string): number {
    const names = this.names[metric]!;
    if (!this.indexesByName.has(names))
      this.indexesByName.set(names, new Map(names.map((each, index) => [each, index])));
    return this.indexesByName.get(names)!.get(name) ?? -1;
  }

  /** A sample without values. */
  gap(time: number): Sample {
    return new Sample(time, this, (this.noValues ??= new Float64Array(this.width).fill(NaN)), 0);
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
    private readonly counts?: Int32Array,
  ) {}

  /** False if an archive's record holds only other metrics. A gap counts as recording every metric without values. */
  isRecorded(metric: number): boolean {
    return this.counts?.[metric] !== NOT_RECORDED;
  }

  /** The value of each instance, or NaN. Not to be changed. */
  column(metric: number): Float64Array {
    const start = this.start + this.layout.offsets[metric]!;
    return this.values.subarray(start, start + this.names(metric).length);
  }

  /** The same array for the metrics of one indom. */
  names(metric: number): readonly string[] {
    return this.layout.names[metric]!;
  }

  /** NaN where the instance has none. */
  value(metric: number, instance: number): number {
    return instance < 0 ? NaN : this.values[this.start + this.layout.offsets[metric]! + instance]!;
  }

  /** For a correction, before any other use of the sample. */
  replace(metric: number, instance: number, value: number): void {
    this.values[this.start + this.layout.offsets[metric]! + instance] = value;
  }

  /** The same values under a layout of only the first metrics. */
  under(layout: Layout): Sample {
    return new Sample(this.time, layout, this.values, this.start, this.counts);
  }

  hasValues(metric: number): boolean {
    const { length } = this.names(metric);
    for (let instance = 0; instance < length; instance++) if (!Number.isNaN(this.value(metric, instance))) return true;
    return false;
  }
}
