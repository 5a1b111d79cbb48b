import { NOT_RECORDED, RecordKind, type Block, type Context } from '../../../native/pmapi.js';
import { Layout, Sample } from '../sample.js';
import { AbsenceDetector } from './absence.js';
import type { Archive } from './archive.js';
import type { ArchiveSlice } from './overlap.js';

const RECORDS_AT_ONCE = 1024;
const NO_NAMES: readonly string[] = [];

function areSame(one: readonly string[], other: readonly string[]): boolean {
  return one.length === other.length && one.every((name, index) => name === other[index]);
}

/** Turns the records of one archive after another into samples of the same metrics. */
export class SampleReader {
  private layout: Layout;

  /** `indomOf` knows the metrics of every archive. */
  constructor(
    private readonly metrics: readonly string[],
    private readonly indomOf: (metric: string) => number | undefined,
  ) {
    this.layout = new Layout(metrics.map(() => NO_NAMES));
  }

  gap(time: number): Sample {
    return this.layout.gap(time);
  }

  *samples({ archive, starts }: ArchiveSlice<Archive>, from: number): Generator<Sample> {
    const positions = [...starts.keys()].filter((position) => starts[position]! < Infinity);
    const chosen = positions.map((position) => this.metrics[position]!);
    const ownFrom = Math.max(...positions.map((position) => starts[position]!));
    const blocks = archive.read(from, function* (context: Context, time: number) {
      const changes = archive.indomTimes(chosen);
      context.select(chosen, time, changes, changes && time <= archive.first ? archive.plainVolumes() : undefined);
      for (let block; (block = context.read(RECORDS_AT_ONCE));) yield [block, block.times.at(-1)!] as const;
    });

    const absence = new AbsenceDetector();
    const isComplete = positions.length === this.metrics.length;
    let [own, layout] = [this.layout, this.layout];
    for (const { names, times, kinds, counts, values } of blocks) {
      if (names) {
        own = new Layout(names);
        if (own.width > 0 || kinds.includes(RecordKind.chosen)) layout = this.layoutFor(names, chosen);
      }
      for (let index = 0, row = 0; index < times.length; index++) {
        const time = times[index]!;
        if (kinds[index] === RecordKind.mark) {
          absence.restart();
          yield layout.gap(time);
          continue;
        }
        let sample: Sample | undefined;
        if (kinds[index] === RecordKind.chosen) {
          const ownCounts = counts.subarray(row * positions.length, (row + 1) * positions.length);
          const start = row++ * own.width;
          for (let at = 0; time < ownFrom && at < positions.length; at++) {
            if (time < starts[positions[at]!]!) ownCounts[at] = NOT_RECORDED;
          }
          if (absence.isWorthEmitting(time, ownCounts)) {
            sample =
              isComplete && time >= ownFrom
                ? new Sample(time, layout, values, start, ownCounts)
                : widened(new Sample(time, own, values, start, ownCounts), positions, layout);
          }
        }
        if (sample) yield sample;
        else if (absence.becomesOverdue(time)) yield layout.gap(time);
      }
    }
  }

  // A metric that this archive lacks gets the instances of another metric in its indom, with no values.
  private layoutFor(names: NonNullable<Block['names']>, chosen: readonly string[]): Layout {
    const all = this.metrics.map((metric) => {
      const sibling = (): number => chosen.findIndex((other) => this.indomOf(other) === this.indomOf(metric));
      return names[chosen.includes(metric) ? chosen.indexOf(metric) : sibling()] ?? NO_NAMES;
    });
    if (!all.every((list, metric) => areSame(list, this.layout.names[metric]!))) this.layout = new Layout(all);
    return this.layout;
  }
}

/** Turns a sample of some metrics into a sample of all. `positions` has the index of each among all. */
function widened(sample: Sample, positions: readonly number[], layout: Layout): Sample {
  const values = new Float64Array(layout.width).fill(NaN);
  const counts = new Int32Array(layout.names.length).fill(NOT_RECORDED);
  positions.forEach((position, metric) => {
    if (!sample.isRecorded(metric)) return;
    values.set(sample.column(metric), layout.offsets[position]);
    counts[position] = sample.names(metric).length;
  });
  return new Sample(sample.time, layout, values, 0, counts);
}
