import { pmapi, type PcpRecord } from '../../native/pmapi.js';
import { ArchiveSet } from './archives/archive-set.js';
import { lastRecorded } from './archives/last-sample.js';
import { isoTime, SECOND, useHostZone, useZone } from '../output/clock.js';
import { withErrorContext } from './pcp-errors.js';
import { LiveHost } from './live-host.js';
import type { Options } from '../options/options.js';
import { warn } from '../output/print.js';
import type { Sample } from './sample.js';
import { sampleTimer, type Sampling } from './sampling.js';

const BATCH_SAMPLES = 1024;
const BATCH_VALUES = 1 << 16;
const RECENT = 3600 * SECOND;

// Each warning is printed once, although a report may open the same archives several times.
const warned = new Set<string>();

export interface ArchiveSummary {
  readonly path: string;
  readonly host: string;
  readonly first: number;
  readonly last: number;
}

/** The archives that can be read in a list of names and folders, in order of their start. Throws if there is none. */
export function archivesIn(list: string): readonly ArchiveSummary[] {
  const set = new ArchiveSet(list, () => undefined);
  set.close();
  return set.archives;
}

/** The latest name of the host that archives are of. */
export function hostOf(list: string): string {
  return archivesIn(list).reduce((newest, archive) => (archive.last > newest.last ? archive : newest)).host;
}

async function* inBatches(samples: Iterable<Sample>, count: number): AsyncGenerator<Sample[]> {
  let [batch, values] = [[] as Sample[], 0];
  for (const sample of count > 0 ? samples : []) {
    batch.push(sample);
    values += sample.layout.width;
    if (--count === 0) break;
    if (batch.length < BATCH_SAMPLES && values < BATCH_VALUES) continue;
    yield batch;
    [batch, values] = [[], 0];
    // Lets a signal's handler run.
    await new Promise(setImmediate);
  }
  if (batch.length > 0) yield batch;
}

/** A live host or a set of archives, within the window of time that the options give. Times are in microseconds. */
export class Source {
  readonly isArchive: boolean;
  /** The latest name, if the host was renamed. */
  readonly hostname: string;
  /** The TZ of the host of an archive. */
  readonly zone: string | undefined;
  readonly description: string;
  readonly start: number;
  /** Far in the future for a live host without -T. */
  readonly finish: number;
  /** The first and last time of an archive, whatever the window. */
  readonly bounds: readonly [first: number, last?: number];
  private readonly unread: string[] = [];
  private readonly origin: ArchiveSet | LiveHost;
  private labels: { readonly metric: string; readonly time: number; readonly texts: readonly string[] } | undefined;

  /** `archive` overrides the -a options. */
  constructor(options: Options, archive = options.all('archive').join() || undefined) {
    if (options.has('archive') && options.has('host')) throw new Error('give either -a or -h, and not both');
    if (options.has('timezone') && options.has('hostzone')) throw new Error('give either -Z or -z, and not both');
    this.isArchive = options.has('archive') || archive !== undefined;
    if (this.isArchive) {
      this.description = `the archive ${archive ?? ''}`;
      const open = (): ArchiveSet => new ArchiveSet(archive ?? '', (problem) => this.note(problem));
      const set = (this.origin = withErrorContext(`cannot open ${this.description}`, open));
      set.reportOtherHosts();
      [this.hostname, this.zone, this.bounds] = [set.newest.host, set.archives[0]!.zone, [set.first, set.last]];
    } else {
      const host = (this.origin = new LiveHost(options.text('host') ?? 'local:'));
      [this.description, this.hostname, this.bounds] = [host.description, host.hostname(), [Date.now() * 1000]];
    }
    try {
      [this.start, this.finish] = this.windowOf(options);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /**
   * The files found so far that could not be read in full, each with the cause. A warning has been printed for each.
   */
  get problems(): readonly string[] {
    return this.unread;
  }

  /** What time an archive covers, for the message of an empty result. */
  get coverage(): string {
    const [first, last = first] = this.bounds;
    const toSeconds = (time: number): string => isoTime(time).replace(/\.\d+/, '');
    return `${this.description} covers ${toSeconds(first)} to ${toSeconds(last)}`;
  }

  has(metric: string): boolean {
    return this.origin.has(metric);
  }

  /** Throws unless the source has all of these. `remedy` says how to get them. */
  require(metrics: readonly string[], remedy: string): void {
    const missing = metrics.filter((metric) => !this.has(metric));
    if (missing.length === 0) return;
    const listed =
      missing.length > 3 ? `${missing.slice(0, 2).join(', ')} and ${missing.length - 2} more` : missing.join(', ');
    const coverage = this.isArchive ? ` (it${this.coverage.slice(this.description.length)})` : '';
    throw new Error(`${this.description} lacks ${listed}: ${remedy}${coverage}`);
  }

  /** Whether an instance of the metric had this label at a time. */
  hasLabel(metric: string, label: string, time: number): boolean {
    if (this.labels?.metric !== metric || this.labels.time !== time) {
      this.labels = { metric, time, texts: this.instanceLabels(metric, time) };
    }
    return this.labels.texts.some((text) => text.includes(`"${label}":`));
  }

  /** Samples of numeric metrics that the source has, in batches. A live host gives them one at a time. */
  samples(metrics: readonly string[], sampling: Sampling): AsyncGenerator<Sample[]> {
    const { step, count = Infinity, start = this.start } = sampling;
    const last = sampling.last ?? this.finish - (sampling.excludesFinish ? 1 : 0);
    return this.origin instanceof ArchiveSet
      ? inBatches(this.origin.samples(metrics, start, last), count)
      : this.origin.watch(metrics, sampleTimer(start, step, count, last));
  }

  /** What an archive last recorded of each metric at or before a time, and since its last gap. */
  sampleAt(metrics: readonly string[], time: number): Sample | undefined {
    if (!(this.origin instanceof ArchiveSet)) return undefined;
    const archive = this.origin.archives.find(({ last }) => last >= time) ?? this.origin.newest;
    // Most metrics are logged often, so the last hour is tried before the whole archive.
    const recent = lastRecorded(this.origin.samples(metrics, Math.max(archive.first, time - RECENT), time));
    if (recent && metrics.every((_, metric) => recent.hasValues(metric))) return recent;
    return lastRecorded(this.origin.samples(metrics, archive.first, time));
  }

  /** The labels of each instance of a metric, as JSON. In an archive, those of that time. */
  instanceLabels(metric: string, time: number): string[] {
    return withErrorContext(`cannot read ${this.description}`, () => this.origin.instanceLabels(metric, time));
  }

  /**
   * The records of an archive from `start` to `last`, or one fetch from a host. `metricErrors` has for each metric why
   * it cannot be read, and null for an unknown name.
   */
  records(
    metrics: readonly string[],
    start = 0,
    last = Infinity,
  ): { metricErrors: (string | null | undefined)[]; records: Iterable<PcpRecord> } {
    if (this.origin instanceof LiveHost) return this.origin.fetch(metrics);
    const metricErrors = metrics.map((metric) => (this.has(metric) ? undefined : null));
    return { metricErrors, records: this.origin.records(metrics, start, last) };
  }

  close(): void {
    this.origin.close();
  }

  private note(problem: string): void {
    this.unread.push(problem);
    if (!warned.has(problem)) warn(problem);
    warned.add(problem);
  }

  private windowOf(options: Options): [start: number, finish: number] {
    const zone = options.text('timezone');
    if (zone !== undefined) useZone(zone);
    if (options.has('hostzone')) useHostZone(this.origin instanceof LiveHost ? this.origin.zone() : this.zone!);
    const [first, last] = this.bounds;
    const covered = this.isArchive ? ` (${this.coverage})` : '';
    const [start, finish] = withErrorContext(`the window of time is not valid${covered}`, () =>
      pmapi.parseWindow(
        [options.text('start'), options.text('finish'), options.text('align'), options.text('origin')],
        first,
        last,
      ),
    );
    if (start! > Math.min(finish!, last ?? Infinity) || finish! < first) {
      throw new Error(`there is nothing in that window of time${this.isArchive ? `: ${this.coverage}` : ''}`);
    }
    return [start!, finish!];
  }
}
