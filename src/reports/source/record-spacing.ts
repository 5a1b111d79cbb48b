import { SECOND } from '../output/clock.js';
import { Options } from '../options/options.js';
import type { Sample } from './sample.js';
import { Source } from './source.js';

// Times are in microseconds.

/** How many records on either side are used to estimate the logging interval. */
const NEIGHBOURS = 3;
const REPEATS_PER_INTERVAL = 10;
const INTERVALS_PER_ABSENCE = 2.5;
const SHORTEST_ABSENCE = 2 * SECOND;
const LONGEST_STALL = 600 * SECOND;

export interface SpacedRecord {
  readonly sample: Sample;
  /** Whether it has no values at all: a mark, or a lost connection. */
  readonly isGap: boolean;
  /** Whether it comes moments after the last, as when two groups log one metric. A rate between them is noise. */
  readonly isRepeat: boolean;
  /** Whether the metrics were missing for a while before it, without a mark. */
  readonly followsAbsence: boolean;
  /** Whether only repeats follow it before a gap or the end, so that the last repeat has the final counts. */
  readonly isSuperseded?: boolean;
}

function classified(sample: Sample, isRepeat = false, followsAbsence = false): SpacedRecord {
  const isGap = !sample.layout.names.some((_, metric) => sample.hasValues(metric));
  return { sample, isGap, isRepeat, followsAbsence };
}

function isRepeatSpan(span: number, interval: number): boolean {
  return span < SECOND && span * REPEATS_PER_INTERVAL <= interval;
}

/** Classifies each record of an archive by the time between the records around it. */
class RecordClassifier {
  private readonly pending: Sample[] = [];
  private readonly spans: number[] = [];
  private last: number | undefined;

  constructor(
    private readonly isCounted: (sample: Sample) => boolean,
    private readonly hasRecords: (from: number, to: number) => boolean,
  ) {}

  /** Returns the samples for which enough later ones have arrived. */
  add(samples: readonly Sample[], isEnd = false): SpacedRecord[] {
    const { pending } = this;
    pending.push(...samples);
    const results: SpacedRecord[] = [];
    // Twice as many are held back, because some records lack the metrics.
    while (results.length < pending.length - (isEnd ? 0 : 2 * NEIGHBOURS)) results.push(this.classify(results.length));
    pending.splice(0, results.length);
    return results;
  }

  private classify(index: number): SpacedRecord {
    const sample = this.pending[index]!;
    const plain = classified(sample);
    if (plain.isGap) this.last = undefined;
    if (!this.isCounted(sample)) return plain;
    const { last, spans } = this;
    if (last === undefined) {
      this.last = sample.time;
      return plain;
    }
    const span = sample.time - last;
    const ahead = this.spansAfter(index);
    // Without neighbours, as when pmlogger has just started, the interval is taken to be a second.
    if (isRepeatSpan(span, Math.max(0, ...spans, ...ahead) || SECOND)) return classified(sample, true);
    this.last = sample.time;
    // Only the next span is used to detect a new interval, because later ones could be further absences.
    const next = spans.length < NEIGHBOURS ? ahead : ahead.filter((each) => each >= SECOND).slice(0, 1);
    if (this.isAbsence(last, sample.time, Math.max(0, ...spans, ...next))) return classified(sample, false, true);
    if (spans.push(span) > NEIGHBOURS) spans.shift();
    const isSuperseded =
      ahead.length > 0 && ahead.length < NEIGHBOURS && ahead.every((each) => isRepeatSpan(each, span));
    return { ...plain, isSuperseded };
  }

  private spansAfter(index: number): number[] {
    const spans: number[] = [];
    let { time } = this.pending[index]!;
    for (const sample of this.pending.slice(index + 1, index + 1 + 2 * NEIGHBOURS)) {
      if (this.isCounted(sample)) spans.push(sample.time - time);
      else if (classified(sample).isGap) break;
      else continue;
      ({ time } = sample);
    }
    return spans.slice(0, NEIGHBOURS);
  }

  // If no metric at all was recorded, pmlogger may have hung on a slow disk, and that time's requests must be counted.
  private isAbsence(from: number, to: number, interval: number): boolean {
    if (interval === 0 || to - from <= Math.max(SHORTEST_ABSENCE, interval * INTERVALS_PER_ABSENCE)) return false;
    return to - from > LONGEST_STALL || this.hasRecords(from + interval, Math.floor(to - interval / 2));
  }
}

export interface SpacingOptions {
  /** Empty for a live host, whose samples come when they are asked for. */
  readonly archives: readonly string[];
  /** A metric that the archives have. */
  readonly metric: string;
  /** Whether a sample has the values whose logging interval is wanted. */
  readonly isCounted: (sample: Sample) => boolean;
}

/** Marks repeats and absences among the samples, keeping them in batches. */
export async function* classifyRecords(
  batches: AsyncIterable<readonly Sample[]>,
  { archives, metric, isCounted }: SpacingOptions,
): AsyncGenerator<SpacedRecord[]> {
  let whole: Source | undefined;
  const interval = new RecordClassifier(isCounted, (from, to) => {
    whole ??= new Source(new Options(new Map([['archive', archives]])));
    const [record] = whole.records([metric], from, to).records;
    return record !== undefined;
  });
  try {
    for await (const samples of batches) {
      yield archives.length > 0 ? interval.add(samples) : samples.map((sample) => classified(sample));
    }
    yield interval.add([], true);
  } finally {
    whole?.close();
  }
}
