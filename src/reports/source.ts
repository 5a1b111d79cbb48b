import { pmapi, type Block, type Context } from '../native/pmapi.js';
import { useZone } from './clock.js';
import { explained } from './explained.js';
import type { Options } from './options.js';
import { warn } from './output.js';
import { Layout, Sample } from './sample.js';
import { beats, type Sampling } from './sampling.js';

const BATCH = 1024;
const NO_VALUES = new Float64Array(0);

function openContext(kind: 'archive' | 'host', name: string): Context {
  // No report uses PCP's derived metrics, which take time to load and slow each fetch.
  process.env.PCP_DERIVED_CONFIG ??= '';
  return new pmapi.Context(kind, name);
}

/** The name of the host that an archive is of. */
export function hostOf(archive: string): string {
  const context = openContext('archive', archive);
  try {
    return context.hostname();
  } finally {
    context.close();
  }
}

/** A live host or a set of archives, within the window of time that the options give. Times are in microseconds. */
export class Source {
  readonly isArchive: boolean;
  readonly hostname: string;
  readonly start: number;
  /** Far in the future for a live host without -T. */
  readonly finish: number;
  private readonly name: string;
  private context: Context;
  private layout = new Layout([]);
  private labels: { readonly metric: string; readonly time: number; readonly texts: readonly string[] } | undefined;

  /** `archive` stands in for the options' own. */
  constructor(options: Options, archive = options.all('archive').join() || undefined) {
    if (options.has('archive') && options.has('host')) throw new Error('give either -a or -h, and not both');
    if (options.has('timezone') && options.has('hostzone')) throw new Error('give either -Z or -z, and not both');
    this.isArchive = options.has('archive') || archive !== undefined;
    this.name = this.isArchive ? (archive ?? '') : (options.text('host') ?? 'local:');
    this.context = this.connect();
    try {
      this.hostname = this.context.hostname();
      [this.start, this.finish] = this.windowOf(options);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  has(metric: string): boolean {
    return this.context.has(metric);
  }

  /** Throws unless the source has all of these. `remedy` says how to get them. */
  require(metrics: readonly string[], remedy: string): void {
    const missing = metrics.filter((metric) => !this.has(metric));
    if (missing.length === 0) return;
    const listed =
      missing.length > 3 ? `${missing.slice(0, 2).join(', ')} and ${missing.length - 2} more` : missing.join(', ');
    throw new Error(`${this.description} lacks ${listed}: ${remedy}`);
  }

  /** Whether an instance of the metric had this label at a time. */
  hasLabel(metric: string, label: string, time: number): boolean {
    if (this.labels?.metric !== metric || this.labels.time !== time) {
      // A context of its own, because ours is in the middle of the archive.
      const context = this.connect();
      try {
        context.select([metric], time, 0);
        this.labels = { metric, time, texts: context.instanceLabels(metric) };
      } finally {
        context.close();
      }
    }
    return this.labels.texts.some((text) => text.includes(`"${label}":`));
  }

  /** Samples of numeric metrics that the source has, in batches. A live host gives them one at a time. */
  samples(metrics: readonly string[], { step, count = Infinity, excludesFinish }: Sampling): AsyncGenerator<Sample[]> {
    this.select(metrics, this.start, step);
    const last = this.finish - (excludesFinish ? 1 : 0);
    return this.isArchive
      ? this.replay(metrics, count, last)
      : this.watch(metrics, beats(this.start, step, count, last));
  }

  close(): void {
    this.context.close();
  }

  private get description(): string {
    if (this.isArchive) return `the archive ${this.name}`;
    return this.name === 'local:' ? 'the local pmcd' : `pmcd on ${this.name}`;
  }

  private connect(): Context {
    return explained(`cannot ${this.isArchive ? 'open' : 'reach'} ${this.description}`, () =>
      openContext(this.isArchive ? 'archive' : 'host', this.name),
    );
  }

  private windowOf(options: Options): [start: number, finish: number] {
    const zone = options.text('timezone');
    if (zone !== undefined) useZone(zone);
    if (options.has('hostzone')) explained(`${this.description} tells no zone`, () => this.context.useOwnZone());
    const bounds = (): Iterable<number> => (this.isArchive ? this.context.bounds() : [Date.now() * 1000]);
    const [first, last] = explained(`cannot read ${this.description}`, bounds);
    const [start, finish] = explained('the window of time is not valid', () =>
      pmapi.parseWindow(
        [options.text('start'), options.text('finish'), options.text('align'), options.text('origin')],
        first!,
        last,
      ),
    );
    if (start! > Math.min(finish!, last ?? Infinity))
      throw new Error(`${this.description} has nothing in that window of time`);
    return [start!, finish!];
  }

  private samplesIn({ names, times, values }: Block, last = Infinity): Sample[] {
    if (names) this.layout = new Layout(names);
    const { layout } = this;
    const samples: Sample[] = [];
    for (let index = 0; index < times.length && times[index]! <= last; index++) {
      samples.push(new Sample(times[index]!, layout, values, index * layout.width));
    }
    return samples;
  }

  private select(metrics: readonly string[], start: number, step: number): void {
    explained(`cannot read ${this.description}`, () => this.context.select(metrics, start, step));
  }

  private read(most: number): Block | undefined {
    return explained(`cannot read ${this.description}`, () => this.context.read(most));
  }

  private async *replay(metrics: readonly string[], count: number, last: number): AsyncGenerator<Sample[]> {
    let reached = this.start;
    while (count > 0 && reached <= last) {
      const block = this.read(Math.min(count, BATCH));
      if (!block) return this.checkEnd(metrics, reached);
      reached = block.times.at(-1)!;
      count -= block.times.length;
      yield this.samplesIn(block, last);
      // Lets a signal's handler run.
      await new Promise(setImmediate);
    }
  }

  // When it interpolates, libpcp takes a damaged record for the end.
  private checkEnd(metrics: readonly string[], from: number): void {
    this.select(metrics, from, 0);
    while (this.read(BATCH));
  }

  private async *watch(metrics: readonly string[], due: AsyncIterable<number>): AsyncGenerator<Sample[]> {
    let outage: Error | undefined;
    for await (const taken of due) {
      let samples: Sample[];
      try {
        if (outage) this.reconnect(metrics);
        const block = this.read(1)!;
        if (taken === 0 && block.errors.every((error) => error)) {
          throw new Error(`cannot read ${this.description}: ${metrics[0]}: ${block.errors[0]}`);
        }
        samples = this.samplesIn(block);
        outage = undefined;
      } catch (error) {
        if (taken === 0) throw error;
        if (!outage) warn(`lost ${this.description}, and will keep trying`);
        outage = error as Error;
        samples = [new Sample(Date.now() * 1000, new Layout(metrics.map(() => [])), NO_VALUES, 0)];
      }
      yield samples;
    }
    if (outage) throw outage;
  }

  // Not pmReconnectContext, which waits up to 80 s between attempts.
  private reconnect(metrics: readonly string[]): void {
    this.context.close();
    this.context = this.connect();
    this.select(metrics, 0, 0);
  }
}
