import { log, type Family, type FamiliesRequest } from '../../../pmda/index.js';
import { endsWithin } from '../../../system/deadline.js';
import { sourcesIn, type SourceFile } from '../config/folder.js';
import { configFolderOf, DEFAULT_TIMEOUT_MS, type Options } from '../config/options.js';
import { SourceStats } from '../control.js';
import { numberSources, Table, type SourceNumbers } from '../numbering/numbering.js';
import { reportNameClashes } from './name-clashes.js';
import { NameLookups } from './name-lookups.js';
import { Source } from './source.js';

/** How long a request waits for sources that are new or changed, and for those that are being tried again. */
const WAIT_MS = { lookUp: DEFAULT_TIMEOUT_MS + 300, other: 1000, retry: 500 };
/** A client may send thousands of requests in a row, so config.d is scanned for at most a tenth of the time. */
const [PAUSE_PER_SCAN, MAX_PAUSE_MS] = [10, 1000];

/** The sources in config.d. Only requests cause work: there is no timer or file watcher. */
export class SourceRegistry {
  private current = new Map<string, Source>();
  private readonly total = new SourceStats('control', 0, 'none');
  private readonly registered = new Map<string, { numbers: SourceNumbers; stats: SourceStats }>();
  private readonly lookups = new NameLookups();
  /** New or changed sources that have not been scraped yet. */
  private unread: Source[] = [];
  private clusters: Table | undefined;
  private nextScan = 0;
  private firstScrapes: { readonly began: number; readonly all: Promise<unknown> } | undefined;
  private nextRetry = 0;
  private listed: { parts: (readonly Family[])[]; all: readonly Family[] } = { parts: [], all: [] };

  constructor(private readonly options: Options) {}

  allStats(): SourceStats[] {
    return [this.total, ...Array.from(this.current.values(), ({ stats }) => stats)];
  }

  async families({ needsFamilies, looksUpNames, soughtName }: FamiliesRequest): Promise<readonly Family[]> {
    const start = performance.now();
    if (start >= this.nextScan) await this.scan();
    // This runs for control metrics too, which may be all that pmlogger fetches until it is told of new names.
    if (this.unread.length > 0) this.startFirstScrapes(this.unread.splice(0));
    const waitUpTo = (limit: number, work: Promise<unknown>): Promise<boolean> =>
      endsWithin(start + limit - performance.now(), work);
    const scrapes = soughtName === undefined ? [] : this.lookups.scrapeFor(soughtName, this.current.values());
    const waits = scrapes.map(([{ hasFailed }, scrape]) =>
      waitUpTo(hasFailed ? WAIT_MS.retry : WAIT_MS.lookUp, scrape),
    );
    this.retry();
    if (this.firstScrapes && needsFamilies) {
      const { began, all } = this.firstScrapes;
      waits.push(waitUpTo(looksUpNames ? WAIT_MS.lookUp : began + WAIT_MS.other - start, all));
    }
    await Promise.all(waits);
    return this.list();
  }

  reportRedeclared(name: string, message: string): void {
    const owner = [...this.current.values()].find(
      (source) => name.startsWith(`${source.branch}.`) && source.kindOf(name) === 'metric',
    );
    const warning = `${name}: ${message}`;
    if (owner && !owner.stats.warnings.includes(warning)) owner.stats.warnings.push(warning);
  }

  private startFirstScrapes(sources: readonly Source[]): void {
    const all = Promise.all([this.firstScrapes?.all, ...sources.map((source) => source.scrape())]);
    const scrapes = endsWithin(WAIT_MS.lookUp, all).then(() => {
      if (this.firstScrapes?.all === scrapes) this.firstScrapes = undefined;
    });
    this.firstScrapes = { began: performance.now(), all: scrapes };
  }

  private retry(): void {
    if (performance.now() < this.nextRetry) return;
    this.nextRetry = performance.now() + WAIT_MS.retry;
    for (const source of this.current.values()) {
      if (source.isStale && this.lookups.isAwaited(source)) void source.scrape();
    }
  }

  private list(): readonly Family[] {
    const parts = Array.from(this.current.values(), (source) => source.families).filter((part) => part.length > 0);
    const known = this.listed.parts;
    if (parts.length !== known.length || parts.some((part, index) => part !== known[index])) {
      this.listed = { parts, all: parts.flat() };
      reportNameClashes([...this.current.values()]);
    }
    return this.listed.all;
  }

  private async scan(): Promise<void> {
    const start = performance.now();
    const files = await sourcesIn(configFolderOf(this.options));
    this.nextScan = performance.now() + Math.min(MAX_PAUSE_MS, (performance.now() - start) * PAUSE_PER_SCAN);
    await this.register([...files.keys()].filter((name) => !this.registered.has(name)));

    const before = this.current;
    this.current = new Map();
    for (const [name, file] of files) {
      const source = before.get(name)?.file.version === file.version ? before.get(name) : this.open(file);
      if (source) this.current.set(name, source);
    }
    for (const name of before.keys()) if (!files.has(name)) log.info(`${name}: removed`);
    const known = new Set(before.values());
    this.unread = [...this.current.values()].filter((source) => !known.has(source));
  }

  private async register(names: readonly string[]): Promise<void> {
    if (names.length === 0) return;
    this.clusters ??= await Table.open(this.options.domain, 'clusters', 0);
    for (const [index, numbers] of (await numberSources(this.clusters, names)).entries()) {
      const name = names[index]!;
      if (!numbers) continue;
      this.registered.set(name, { numbers, stats: new SourceStats(name, numbers.cluster, 'unknown', this.total) });
    }
  }

  private open(file: SourceFile): Source | undefined {
    const seen = this.registered.get(file.name);
    if (!seen) return undefined;
    log.info(`${file.name}: from ${file.path}, in cluster ${seen.numbers.cluster}`);
    return new Source(file, seen.numbers, seen.stats, this.options);
  }
}
