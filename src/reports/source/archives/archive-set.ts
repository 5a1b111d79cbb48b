import type { Context, PcpRecord } from '../../../native/pmapi.js';
import type { Sample } from '../sample.js';
import { Archive } from './archive.js';
import { causeOf } from './damage.js';
import { archiveFilesAt, type ArchiveFiles } from './files.js';
import { merged, type Timed } from './merge.js';
import { SampleReader } from './sample-reader.js';
import { slicesOf, type ArchiveSlice } from './overlap.js';

function* recordsOf(
  { archive, starts }: ArchiveSlice<Archive>,
  metrics: readonly string[],
  from: number,
): Generator<PcpRecord> {
  const ownFrom = Math.max(...starts.filter((start) => start < Infinity));
  const isComplete = metrics.every((metric, position) => starts[position]! < Infinity || !archive.catalog.has(metric));
  const records = archive.read(from, function* (context: Context, time: number) {
    context.selectRecords(metrics, time);
    for (let record; (record = context.readRecord());) yield [record, record.time] as const;
  });
  for (const record of records) {
    const { time, sets } = record;
    if (isComplete && time >= ownFrom) yield record;
    else yield { ...record, sets: sets.map((set, position) => (time >= starts[position]! ? set : undefined)) };
  }
}

/**
 * The archives that a list of names and folders holds, as one history. Each is opened by itself, because libpcp takes
 * a set only if all are sound, follow each other, and agree on the host and on every descriptor.
 */
export class ArchiveSet {
  /** In order of their start, and never empty. */
  readonly archives: readonly Archive[];
  readonly first: number;
  readonly last: number;
  /** The one that ends last. */
  readonly newest: Archive;
  private readonly reportedPaths = new Set<string>();
  private inUse: Archive | undefined;

  /** `report` gets a line for each file that cannot be read. Throws if none can. */
  constructor(
    list: string,
    private readonly report: (problem: string) => void,
  ) {
    const early: string[] = [];
    this.report = (problem): number => early.push(problem);
    const archives = this.filesIn(list).flatMap((files) => this.opened(files));
    this.report = report;
    if (archives.length === 0) {
      const causes = early.map((problem) => problem.replace(`cannot read ${list}: `, '').replace(/^cannot read /, ''));
      const more = causes.length > 2 ? ` (and ${causes.length - 2} more)` : '';
      throw new Error((causes.slice(0, 2).join('; ') || 'it has no name') + more);
    }
    early.forEach((problem) => report(problem));
    this.archives = archives.sort((one, other) => one.first - other.first || other.last - one.last);
    this.first = archives[0]!.first;
    this.newest = archives.reduce((newest, archive) => (archive.last > newest.last ? archive : newest));
    this.last = this.newest.last;
  }

  has(metric: string): boolean {
    return this.archives.some(({ catalog }) => catalog.has(metric));
  }

  /** Reports each archive that overlaps one of another host. The archives of a renamed host do not overlap. */
  reportOtherHosts(): void {
    let longest = this.archives[0]!;
    for (const archive of this.archives) {
      if (archive.first < longest.last && archive.host !== longest.host) {
        const cause = `it is of the host ${archive.host}, and overlaps ${longest.path} of ${longest.host}`;
        this.report(`cannot use all of ${archive.path}: ${cause}`);
      }
      if (archive.last > longest.last) longest = archive;
    }
  }

  /** A gap is a sample without values. */
  samples(metrics: readonly string[], from: number, last: number): Generator<Sample> {
    const indomOf = (metric: string): number | undefined =>
      this.archives.findLast(({ catalog }) => catalog.has(metric))?.catalog.get(metric);
    const reader = new SampleReader(metrics, indomOf);
    return this.read(
      metrics,
      [from, last],
      (slice, start) => reader.samples(slice, start),
      (time) => reader.gap(time),
    );
  }

  records(metrics: readonly string[], from: number, last: number): Generator<PcpRecord> {
    return this.read(
      metrics,
      [from, last],
      (slice, start) => recordsOf(slice, metrics, start),
      (time) => ({ time, isMark: true, sets: metrics.map(() => undefined) }),
    );
  }

  /** The labels of each instance of a metric at a time, as JSON. */
  instanceLabels(metric: string, time: number): string[] {
    const slice = slicesOf(this.archives, [metric]).findLast(({ archive, starts }) => {
      return archive.first <= time && starts[0]! < time;
    });
    if (!slice) return [];
    return this.switchTo(slice.archive).using((context) => {
      // Our times are rounded down, and would lie just before labels that were stamped in nanoseconds.
      context.selectRecords([metric], time + 1);
      return context.instanceLabels(metric);
    });
  }

  close(): void {
    for (const archive of this.archives) archive.release();
  }

  private *read<Item extends Timed>(
    metrics: readonly string[],
    [from, last]: readonly [number, number],
    itemsOf: (slice: ArchiveSlice<Archive>, start: number) => Iterable<Item>,
    gapAt: (time: number) => Item,
  ): Generator<Item> {
    const switchTo = (archive: Archive): Archive => this.switchTo(archive);
    function* withGap(slice: ArchiveSlice<Archive>, start: number): Generator<Item> {
      const { archive, gap } = slice;
      if (start <= archive.last) {
        switchTo(archive);
        for (const item of itemsOf(slice, start)) {
          // Records written after the archive was opened are skipped, because its metadata may have changed since.
          if (item.time > archive.last) break;
          yield item;
        }
        switchTo(archive);
      }
      if (gap !== undefined) yield gapAt(gap);
    }
    const streams = slicesOf(this.archives, metrics)
      .filter(({ archive, gap }) => (gap ?? archive.last) >= from && archive.first <= last)
      .map((slice) => {
        const start = Math.max(from, Math.min(...slice.starts));
        return { from: slice.archive.first, items: withGap(slice, start) };
      });
    for (const item of merged(streams)) {
      if (item.time > last) return;
      yield item;
    }
  }

  // One archive is kept open, so that neither memory nor open files grow with their number.
  private switchTo(archive: Archive): Archive {
    if (this.inUse !== archive) this.inUse?.release();
    return (this.inUse = archive);
  }

  private filesIn(list: string): ArchiveFiles[] {
    const paths = list.split(',').filter((path) => path !== '');
    const all = paths.flatMap((path) => {
      try {
        return archiveFilesAt(path);
      } catch (error) {
        this.report(`cannot read ${path}: ${causeOf(error)}`);
        return [];
      }
    });
    return [...new Map(all.map((files) => [files.base, files])).values()];
  }

  private opened(files: ArchiveFiles): Archive[] {
    const { base } = files;
    const reportDamage = (path: string, cause: string): void => {
      // Only the first error is reported, because ours about a file is more exact than libpcp's about its archive.
      if (this.reportedPaths.has(path)) return;
      this.reportedPaths.add(path).add(base);
      this.report(`cannot read ${path === base ? 'all of the archive' : 'all of'} ${path}: ${cause}`);
    };
    try {
      return [this.switchTo(new Archive(files, reportDamage))];
    } catch (error) {
      // An error about the index alone does not explain why the archive cannot be opened.
      const isReported = [...files.volumes.values()].every(({ path }) => this.reportedPaths.has(path));
      if (!isReported || files.volumes.size === 0) this.report(`cannot read ${base}: ${causeOf(error)}`);
      return [];
    }
  }
}
