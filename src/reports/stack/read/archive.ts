import { setImmediate as nextTurn } from 'node:timers/promises';
import type { PcpRecord, ValueSet } from '../../../native/pmapi.js';
import { SECOND } from '../../output/clock.js';
import { LatestValues, latestValues, readingsIn, type Reading } from '../../source/latest-values.js';
import type { Source } from '../../source/source.js';
import { AGENT_METRICS, BINS, COUNTER_METRICS, MD_NAMES, NEEDED_COUNTERS } from '../metrics.js';
import { setsIn, snapshotOf, type Snapshot } from './snapshot.js';

// Times are in microseconds.

/** pmlogger writes one sample as several records, each of which an agent may take seconds to answer. */
const SAMPLE_SPREAD = 5 * SECOND;
/** A metric that recurs within a tenth of the logging interval is logged by two groups, and starts no new sample. */
const REPEATS_PER_INTERVAL = 10;
const FIRST_INTERVAL = SECOND / 2;

/** Gathers the records of each of pmlogger's samples. A sample is whole once it has the counters of disk.dm. */
class SampleAssembler {
  readonly metrics: readonly string[];
  private readonly agentMetrics: readonly string[];
  private readonly known: ReadonlySet<string>;
  private readonly readings: Map<string, Reading>;
  private readonly counters = new Map<string, { readonly time: number; readonly set: ValueSet }>();
  private readonly fresh = new Set<string>();
  private previous = NaN;

  constructor(source: Source) {
    const before = latestValues(source, AGENT_METRICS, source.start);
    this.known = before.known;
    this.readings = new Map(before.readings);
    this.agentMetrics = [...before.known];
    this.metrics = [...this.agentMetrics, ...COUNTER_METRICS.filter((metric) => source.has(metric))];
  }

  /** Whether the record belongs to a later sample than the one in hand. */
  isEndedBy({ isMark, time, sets }: PcpRecord): boolean {
    const span = time - this.time;
    if (isMark || span > SAMPLE_SPREAD) return true;
    const isLater =
      span >= Math.min(SECOND, (this.time - this.previous || FIRST_INTERVAL) / REPEATS_PER_INTERVAL) || span < 0;
    return isLater && sets.some((set, position) => set && this.fresh.has(this.metrics[position]!));
  }

  add(record: PcpRecord): void {
    const { time, sets } = record;
    const agentPart = { ...record, sets: sets.slice(0, this.agentMetrics.length) };
    for (const [metric, reading] of readingsIn(agentPart, this.agentMetrics)) this.readings.set(metric, reading);
    for (const [metric, set] of setsIn(record, this.metrics)) {
      this.fresh.add(metric);
      if (!this.known.has(metric)) this.counters.set(metric, { time, set });
    }
  }

  /** Undefined unless the sample is whole. */
  take(): Snapshot | undefined {
    const { time, readings } = this;
    if (Number.isNaN(time)) return undefined;
    const isOfSample = (metric: string, read = NaN): boolean =>
      this.fresh.has(metric) && Math.abs(read - time) <= SAMPLE_SPREAD;
    const sets = new Map<string, ValueSet>();
    for (const [metric, { time: read, set }] of this.counters) {
      if (metric === MD_NAMES || isOfSample(metric, read)) sets.set(metric, set);
    }
    if (!isOfSample(BINS, readings.get(BINS)?.time)) readings.delete(BINS);
    this.fresh.clear();
    this.previous = time;
    return snapshotOf(time, sets, new LatestValues(time, new Map(readings), this.known, true));
  }

  /** Called at a gap, after which no earlier value is valid. */
  forget(): void {
    for (const each of [this.readings, this.counters, this.fresh]) each.clear();
    this.previous = NaN;
  }

  /** NaN unless the sample is whole. */
  private get time(): number {
    const isWhole = NEEDED_COUNTERS.every((metric) => this.fresh.has(metric));
    return isWhole ? this.counters.get(NEEDED_COUNTERS[0]!)!.time : NaN;
  }
}

/** A snapshot for each of pmlogger's samples in the window, and undefined for each gap. */
export async function* snapshotsOfArchive(source: Source): AsyncGenerator<Snapshot | undefined> {
  const assembler = new SampleAssembler(source);
  // The other records of the last sample may lie just past the window.
  for (const record of source.records(assembler.metrics, source.start, source.finish + SAMPLE_SPREAD).records) {
    const snapshot = assembler.isEndedBy(record) ? assembler.take() : undefined;
    if (snapshot) {
      if (snapshot.time > source.finish) return;
      yield snapshot;
      // Lets a signal's handler run.
      await nextTurn();
    }
    assembler.add(record);
    if (!record.isMark) continue;
    assembler.forget();
    yield undefined;
  }
  const last = assembler.take();
  if (last && last.time <= source.finish) yield last;
}
