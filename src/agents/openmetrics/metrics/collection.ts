import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { Rules, RuleResult } from '../config/rules.js';
import { MAX_METRICS, type MetricIds, type SourceNumbers } from '../numbering/numbering.js';
import { copyString } from '../text/chunks.js';
import { CommentIndex } from '../text/comments.js';
import { batchesOf, type OnSkip, type Sample } from '../text/exposition.js';
import { parseSeries, type Label, type Series } from '../text/series.js';
import { valueErrorText, isNumber, parseValue } from '../text/value.js';
import { descriptorKeyOf, describe, revised } from './description.js';
import { Metric, type Instance } from './metric.js';
import { NameTree, sanitizeName } from './names.js';

const SPARE_KEYS = 1000;
const MAX_CONCURRENT_TABLES = 32;

interface Target {
  readonly metric: Metric;
  readonly instance: Instance;
  readonly labels: readonly Label[];
  readonly isFiltered: boolean;
}

/** The cached result of parsing and filtering one sample key. */
interface KeyEntry {
  readonly key: string;
  /** Undefined if a filter excludes the series, or the reason why it cannot be served. */
  readonly target: Target | string | undefined;
  scrape: number;
  /** The entry that followed this one in the previous scrape. */
  next: KeyEntry | undefined;
}

function collisionOf({ metric, isFiltered }: Target): string {
  const lost = "it replaces an earlier line's value";
  if (isFiltered) return `${lost}, as a FILTER hides the labels that differ`;
  return `${lost}, as ${metric.description.isDeclaredSingular ? 'its metric is PM_INDOM_NULL' : 'both have one instance'}`;
}

/** The metrics of one source, kept up to date from each of its texts. */
export class Collection {
  /** The metrics that have a PMID. None is ever removed. */
  readonly metricIds = new Map<Metric, MetricIds>();
  readonly names = new NameTree();
  private readonly metrics = new Map<string, Metric>();
  private withoutIds: Metric[] = [];
  private readonly entries = new Map<string, KeyEntry>();
  private comments = new CommentIndex();
  private scrape = 0;
  private usable = 0;

  constructor(
    private readonly rules: Rules,
    private readonly numbers: SourceNumbers,
  ) {}

  /** Updates the metrics from one scrape and returns the number of usable samples. Calls must not overlap. */
  async update(text: Buffer, onSkip: OnSkip): Promise<number> {
    this.scrape++;
    this.usable = 0;
    for (const metric of this.metrics.values()) metric.startScrape();
    let samples = 0;
    try {
      for (const batch of batchesOf(text, onSkip, this.comments)) {
        this.updateFromBatch(batch, onSkip);
        samples += batch.length;
        await yieldToEventLoop();
      }
    } finally {
      this.comments = new CommentIndex();
      if (this.entries.size > 1.5 * samples + SPARE_KEYS) this.forgetAbsent();
    }
    await this.assignMetricIds();
    await this.numberInstances();
    for (const metric of this.metricIds.keys()) metric.endScrape();
    return this.usable;
  }

  get countWithoutPmid(): number {
    return this.metrics.size - this.metricIds.size;
  }

  private updateFromBatch(batch: readonly Sample[], onSkip: OnSkip): void {
    const entries = this.lookUpKeys(batch);
    if (entries.includes(undefined)) this.parseNewKeys(batch, entries);
    for (let index = 0; index < batch.length; index++) {
      const sample = batch[index]!;
      const entry = entries[index]!;
      const { target } = entry;
      entry.scrape = this.scrape;
      if (typeof target === 'string') onSkip(sample.line, target);
      else if (target) this.put(target, sample, onSkip);
      else this.usable++;
    }
  }

  private put(target: Target, { line, value: text }: Sample, onSkip: OnSkip): void {
    const { metric, instance, labels } = target;
    if (metric.isFirstOfScrape) this.updateDescription(metric);
    const { description } = metric;
    const value = parseValue(text, description.type);
    if (value === undefined) return onSkip(line, valueErrorText(text, description.type));
    if (instance.scrape === this.scrape) onSkip(line, collisionOf(target));
    metric.put(instance, labels, value, this.scrape);
    this.usable++;
  }

  private updateDescription(metric: Metric): void {
    const comments = this.comments.about(metric.sampleName);
    if (metric.descriptorKey === undefined || metric.descriptorKey === descriptorKeyOf(comments)) return;
    metric.descriptorKey = copyString(descriptorKeyOf(comments));
    metric.description = revised(metric.description, sanitizeName(metric.sampleName), comments);
  }

  // Sources repeat their order, and comparing a key with the expected one is much cheaper than hashing it.
  private lookUpKeys(batch: readonly Sample[]): (KeyEntry | undefined)[] {
    let last: KeyEntry | undefined;
    return batch.map(({ key }) => {
      const entry = last?.next?.key === key ? last.next : this.entries.get(key);
      if (last) last.next = entry;
      return (last = entry);
    });
  }

  /** Replaces each undefined in `entries`. */
  private parseNewKeys(batch: readonly Sample[], entries: (KeyEntry | undefined)[]): void {
    const parsed: { index: number; key: string; series: Series }[] = [];
    batch.forEach((sample, index) => {
      if (entries[index]) return;
      const key = copyString(sample.key);
      const series = parseSeries(key);
      if (series) parsed.push({ index, key, series });
      else entries[index] = { key, target: 'expected name{label="value",...}', scrape: 0, next: undefined };
    });
    const results = this.rules.apply(parsed.map(({ series }) => series));
    parsed.forEach(({ index, key, series }, position) => {
      const target = this.targetOf(series, results[position]!, batch[index]!);
      entries[index] = { key, target, scrape: 0, next: undefined };
      if (typeof target !== 'string') this.entries.set(key, entries[index]);
    });
  }

  private targetOf(
    { name, isQuoted, labels: all }: Series,
    ruleResult: RuleResult,
    sample: Sample,
  ): KeyEntry['target'] {
    if (!ruleResult.isIncluded) return undefined;
    const isPlain = ruleResult.labels.every((action) => action === 'INCLUDE');
    const labels = isPlain ? all : all.filter((_, index) => ruleResult.labels[index] !== 'EXCLUDE');
    const naming = isPlain ? all : all.filter((_, index) => ruleResult.labels[index] === 'INCLUDE');
    let metric = this.metrics.get(name);
    if (!metric) {
      if (this.metrics.size >= MAX_METRICS) return `the source has more than ${MAX_METRICS} metrics`;
      const description = describe(
        isQuoted ? sanitizeName(name) : name,
        this.comments.about(name),
        ruleResult.metadata,
      );
      // A PMID is permanent, so a line of prose that looks like a sample must not get one.
      if (description.type !== 'string' && !isNumber(sample.value))
        return valueErrorText(sample.value, description.type);
      const added = this.names.add(description.leaf);
      if (typeof added === 'string') return added;
      metric = new Metric(name, { ...description, ...added }, labels);
      if (!ruleResult.metadata) metric.descriptorKey = copyString(descriptorKeyOf(this.comments.about(name)));
      this.metrics.set(name, metric);
      this.withoutIds.push(metric);
    }
    // Serving it would show its value as that of the series without labels.
    if (metric.isSingular && !metric.description.isDeclaredSingular && naming.length > 0) {
      return 'it has labels, but its metric was first seen without and so has no instances';
    }
    const instance = metric.instanceFor(naming, this.numbers.hasRoom);
    return instance
      ? { metric, instance, labels, isFiltered: !isPlain }
      : 'too many series have come and gone: filter out labels that vary';
  }

  private async assignMetricIds(): Promise<void> {
    const { withoutIds } = this;
    if (withoutIds.length === 0) return;
    const allIds = await this.numbers.idsOf(withoutIds.map(({ sampleName }) => sampleName));
    // Opening thousands of files at once would delay the other sources' I/O.
    for (let start = 0; start < withoutIds.length; start += MAX_CONCURRENT_TABLES) {
      const opening = withoutIds.slice(start, start + MAX_CONCURRENT_TABLES).map(async (metric, offset) => {
        const ids = allIds[start + offset];
        if (ids && !metric.isSingular) metric.table = await ids.openInstances();
      });
      await Promise.all(opening);
    }
    withoutIds.forEach((metric, index) => allIds[index] && this.metricIds.set(metric, allIds[index]));
    this.withoutIds = [];
  }

  private async numberInstances(): Promise<void> {
    const saving: Promise<void>[] = [];
    for (const metric of this.metricIds.keys()) {
      const unnumbered = metric.unnumbered();
      if (unnumbered.length === 0) continue;
      const numbering = metric.table!.numbersOf(unnumbered.map(({ identity }) => identity));
      saving.push(
        numbering.then((numbers) => unnumbered.forEach((each, index) => metric.number(each, numbers[index]!))),
      );
    }
    await Promise.all(saving);
  }

  private forgetAbsent(): void {
    for (const entry of this.entries.values()) {
      const { key, scrape, target } = entry;
      entry.next = undefined;
      // A key with an invalid value was seen, but its instance was not and is about to be dropped.
      const lastSeen = typeof target === 'object' ? Math.min(scrape, target.instance.scrape) : scrape;
      if (lastSeen < this.scrape) this.entries.delete(key);
    }
    for (const metric of this.metrics.values()) metric.forgetAllBefore(this.scrape);
  }
}
