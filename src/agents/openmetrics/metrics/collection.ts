import { setImmediate as giveWay } from 'node:timers/promises';
import type { Rules, Ruling } from '../config/rules.js';
import { MAX_METRICS, type Place, type SourceNumbers } from '../numbers.js';
import { batchesOf, detached, type Refuse, type Sample } from '../text/exposition.js';
import { parseSeries, type Label, type Series } from '../text/series.js';
import { parseValue } from '../text/value.js';
import { describe } from './description.js';
import { Metric, type Instance } from './metric.js';

const METRIC_NAME = /^[a-zA-Z]\w*([.:]\w+)*$/;
const SPARE_KEYS = 1000;
const TABLES_AT_ONCE = 32;

/** What a sample's key was found to mean. */
interface Meaning {
  readonly key: string;
  /** Undefined where a filter excludes it, and the reason where it cannot be served. */
  readonly target: { metric: Metric; instance: Instance; labels: readonly Label[] } | string | undefined;
  round: number;
  /** The one that followed it in the last text. */
  next: Meaning | undefined;
}

/** The metrics of one source, kept up to date from each of its texts. */
export class Collection {
  /** The metrics that have a PMID. It only grows. */
  readonly placed = new Map<Metric, Place>();
  private readonly metrics = new Map<string, Metric>();
  private unplaced: Metric[] = [];
  private readonly meanings = new Map<string, Meaning>();
  private round = 0;

  constructor(
    private readonly rules: Rules,
    private readonly numbers: SourceNumbers,
  ) {}

  /** Takes in one text, and tells `refuse` of each line that it leaves out. One call at a time. */
  async take(text: Buffer, refuse: Refuse): Promise<void> {
    this.round++;
    for (const metric of this.metrics.values()) metric.startRound();
    let samples = 0;
    try {
      for (const batch of batchesOf(text, refuse)) {
        this.takeBatch(batch, refuse);
        samples += batch.length;
        await giveWay();
      }
    } finally {
      if (this.meanings.size > 1.5 * samples + SPARE_KEYS) this.forgetAbsent();
    }
    await this.placeMetrics();
    await this.numberInstances();
    for (const metric of this.placed.keys()) metric.endRound();
  }

  private takeBatch(batch: readonly Sample[], refuse: Refuse): void {
    const meanings = this.recall(batch);
    if (meanings.includes(undefined)) this.learn(batch, meanings);
    for (let index = 0; index < batch.length; index++) {
      const sample = batch[index]!;
      const meaning = meanings[index]!;
      const { target } = meaning;
      meaning.round = this.round;
      if (typeof target === 'string') refuse(sample.line, target);
      if (typeof target !== 'object') continue;
      const value = parseValue(sample.value, target.metric.description.type);
      if (value === undefined) refuse(sample.line, 'the value is not a number');
      else target.metric.put(target.instance, target.labels, value, this.round);
    }
  }

  // A source keeps its order, and comparing a key with the likely one costs far less than hashing it.
  private recall(batch: readonly Sample[]): (Meaning | undefined)[] {
    let last: Meaning | undefined;
    return batch.map(({ key }) => {
      const meaning = last?.next?.key === key ? last.next : this.meanings.get(key);
      if (last) last.next = meaning;
      return (last = meaning);
    });
  }

  /** Fills the gaps in `meanings`. */
  private learn(batch: readonly Sample[], meanings: (Meaning | undefined)[]): void {
    const parsed: { index: number; key: string; series: Series }[] = [];
    batch.forEach((sample, index) => {
      if (meanings[index]) return;
      const key = detached(sample.key);
      const series = parseSeries(key);
      if (series) parsed.push({ index, key, series });
      else meanings[index] = { key, target: 'expected name{label="value",...}', round: 0, next: undefined };
    });
    const rulings = this.rules.judge(parsed.map(({ series }) => series));
    parsed.forEach(({ index, key, series }, place) => {
      const target = this.targetOf(series, rulings[place]!, batch[index]!);
      meanings[index] = { key, target, round: 0, next: undefined };
      if (typeof target !== 'string') this.meanings.set(key, meanings[index]);
    });
  }

  private targetOf({ name, labels: all }: Series, ruling: Ruling, sample: Sample): Meaning['target'] {
    if (!ruling.isIncluded) return undefined;
    const isPlain = ruling.labels.every((verdict) => verdict === 'INCLUDE');
    const labels = isPlain ? all : all.filter((_, index) => ruling.labels[index] !== 'EXCLUDE');
    const naming = isPlain ? all : all.filter((_, index) => ruling.labels[index] === 'INCLUDE');
    let metric = this.metrics.get(name);
    if (!metric) {
      if (!METRIC_NAME.test(name)) return "PCP does not allow the metric's name";
      if (this.metrics.size >= MAX_METRICS) return `the source has more than ${MAX_METRICS} metrics`;
      const description = describe(name, sample.comments, ruling.metadata);
      // A line of prose must not take a PMID for good.
      if (parseValue(sample.value, description.type) === undefined) return 'the value is not a number';
      metric = new Metric(name, description, labels);
      this.metrics.set(name, metric);
      this.unplaced.push(metric);
    }
    // Its value would pass for that of the series without labels.
    if (metric.isSingular && !metric.description.isDeclaredSingular && naming.length > 0) {
      return 'it has labels, but its metric was first seen without and so has no instances';
    }
    const instance = metric.instanceFor(naming, this.numbers.hasRoom);
    return instance ? { metric, instance, labels } : 'too many series have come and gone: filter out labels that vary';
  }

  private async placeMetrics(): Promise<void> {
    const { unplaced } = this;
    if (unplaced.length === 0) return;
    const places = await this.numbers.placesOf(unplaced.map(({ sampleName }) => sampleName));
    // A few at a time, or other sources would queue behind thousands of files.
    for (let start = 0; start < unplaced.length; start += TABLES_AT_ONCE) {
      const opening = unplaced.slice(start, start + TABLES_AT_ONCE).map(async (metric, offset) => {
        const place = places[start + offset];
        if (place && !metric.isSingular) metric.table = await place.openInstances();
      });
      await Promise.all(opening);
    }
    unplaced.forEach((metric, index) => places[index] && this.placed.set(metric, places[index]));
    this.unplaced = [];
  }

  private async numberInstances(): Promise<void> {
    const saving: Promise<void>[] = [];
    for (const metric of this.placed.keys()) {
      const newcomers = metric.newcomers();
      if (newcomers.length === 0) continue;
      const numbering = metric.table!.numbersOf(newcomers.map(({ identity }) => identity));
      saving.push(
        numbering.then((numbers) => newcomers.forEach((each, index) => metric.number(each, numbers[index]!))),
      );
    }
    await Promise.all(saving);
  }

  private forgetAbsent(): void {
    for (const meaning of this.meanings.values()) {
      const { key, round, target } = meaning;
      meaning.next = undefined;
      // An instance whose value was refused is absent, though its key is not.
      const lastSeen = typeof target === 'object' ? Math.min(round, target.instance.round) : round;
      if (lastSeen < this.round) this.meanings.delete(key);
    }
    for (const metric of this.metrics.values()) metric.forgetAllBefore(this.round);
  }
}
