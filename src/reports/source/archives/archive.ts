import type { Context } from '../../../native/pmapi.js';
import { openContext } from '../context.js';
import { causeOf, Repair, repairFor, type ReportDamage } from './damage.js';
import { volumesInOrder, type ArchiveFiles } from './files.js';
import { LogFile } from './log-file.js';
import { salvaged, ScratchError } from './salvage.js';

/** The indom of each metric. */
export type Catalog = ReadonlyMap<string, number>;

// A host's archives mostly have the same metrics, and a year of them should not cost a list each.
const catalogs = new Map<string, Catalog>();

function catalogOf(context: Context): Catalog {
  const text = context.catalog();
  if (!catalogs.has(text)) {
    catalogs.set(text, new Map(Array.from(text.matchAll(/^(.+) (\d+)$/gm), ([, name, indom]) => [name!, +indom!])));
  }
  return catalogs.get(text)!;
}

/** Reads an open archive from a time on, and yields each piece with the time of its last record. */
export type Reader<Piece> = (context: Context, from: number) => Iterable<readonly [Piece, number]>;

/** One archive, in its own context. If libpcp cannot read it, a repaired copy is read. Times are in microseconds. */
export class Archive {
  host = '';
  zone = '';
  first = 0;
  last = 0;
  catalog: Catalog = new Map();
  private repair: Repair;
  /** Kept between readings, because unpacking and copying take time. */
  private idle: Context | undefined;

  /** Throws if nothing of it can be read. */
  constructor(
    private readonly files: ArchiveFiles,
    private readonly reportDamage: ReportDamage,
  ) {
    if (!files.meta) throw new Error(`${files.base}.meta is missing`);
    if (files.volumes.size === 0) throw new Error(`${files.base}.0 is missing`);
    this.repair = repairFor(files, reportDamage);
    try {
      this.describe();
    } catch (error) {
      if (this.repair === Repair.volumes) throw error;
      this.repair = Repair.volumes;
      this.describe();
      reportDamage(this.path, causeOf(error));
    }
  }

  get path(): string {
    return this.files.base;
  }

  /** The times at which the indoms of these metrics change. Undefined if the metadata is compressed or unreadable. */
  indomTimes(metrics: readonly string[]): number[] | undefined {
    const { path, compression } = this.files.meta!;
    if (compression) return undefined;
    const indoms = new Set(metrics.map((metric) => this.catalog.get(metric)!));
    try {
      return LogFile.reading(path, (file) => file.indomTimes(indoms));
    } catch {
      return undefined;
    }
  }

  /** The paths of its volumes, if none is compressed or known to be damaged. */
  plainVolumes(): string[] | undefined {
    const volumes = volumesInOrder(this.files).map(([, file]) => file);
    const arePlain = this.repair === Repair.none && volumes.every(({ compression }) => !compression);
    return arePlain ? volumes.map(({ path }) => path) : undefined;
  }

  /** What `reader` gives from a time on. After damage it goes on at the next whole record. */
  *read<Piece>(from: number, reader: Reader<Piece>): Generator<Piece> {
    let reached = from - 1;
    for (;;) {
      let context: Context | undefined;
      try {
        context = this.borrow();
        for (const [piece, time] of reader(context, reached + 1)) {
          reached = Math.max(reached, time);
          yield piece;
        }
        if (reached >= this.last) return;
        throw new Error('it ends before its last record');
      } catch (error) {
        context?.close();
        context = undefined;
        if (this.repair === Repair.volumes) return this.reportDamage(this.path, causeOf(error));
        this.repair = Repair.volumes;
        this.release();
      } finally {
        if (context) this.keep(context);
      }
    }
  }

  /** Runs `work` with a context that no other reader is using. */
  using<Value>(work: (context: Context) => Value): Value {
    const context = this.borrow();
    try {
      return work(context);
    } finally {
      this.keep(context);
    }
  }

  /** Closes its files until they are next needed. */
  release(): void {
    this.idle?.close();
    this.idle = undefined;
  }

  private describe(): void {
    try {
      this.using((context) => {
        ({ start: this.first, zone: this.zone } = context.label());
        this.last = context.end();
        this.host = context.hostname();
        this.catalog = catalogOf(context);
      });
    } catch (error) {
      this.release();
      throw error;
    }
  }

  private keep(context: Context): void {
    this.release();
    this.idle = context;
  }

  private borrow(): Context {
    const context = this.idle ?? this.open();
    this.idle = undefined;
    return context;
  }

  private open(): Context {
    // Opened by its .meta file, because a base name may itself look like the name of a volume.
    const inPlace = (): Context => openContext('archive', `${this.path}.meta`);
    if (this.repair === Repair.none) return inPlace();
    try {
      return salvaged(this.files, this.repair, this.reportDamage, (base) => openContext('archive', base));
    } catch (error) {
      if (!(error instanceof ScratchError)) throw error;
      this.reportDamage(this.path, `it is damaged, and ${error.message}`);
      return inPlace();
    }
  }
}
