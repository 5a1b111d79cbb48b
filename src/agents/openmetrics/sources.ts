import { join } from 'node:path';
import { log, setting, type Family, type Occasion } from '../../pmda/index.js';
import { endsWithin } from '../../system/deadline.js';
import { sourcesIn, type SourceFile } from './config/folder.js';
import { SourceRecord } from './control.js';
import { numberSources, Table, type SourceNumbers } from './numbers.js';
import { Source, TIMEOUT_MS } from './source.js';

/** How long a request waits for sources that are new or changed, and for those that are being tried again. */
const WAIT_MS = { lookUp: TIMEOUT_MS + 300, other: 1000, retry: 500 };
/** A client may send thousands of requests in a row, so config.d is scanned for at most a tenth of the time. */
const [PAUSE_PER_SCAN, MAX_PAUSE_MS] = [10, 1000];

/** The sources in config.d. All is done for a request: there is no timer and no watcher. */
export class Sources {
  private current = new Map<string, Source>();
  private readonly total = new SourceRecord('control', 0, 'none');
  private readonly everSeen = new Map<string, { numbers: SourceNumbers; record: SourceRecord }>();
  /** New or changed, and not yet needed by any request. */
  private unread: Source[] = [];
  private clusters: Table | undefined;
  private nextScan = 0;
  private firstReadings: Promise<unknown> | undefined;
  private nextRetry = 0;
  private listed: { parts: (readonly Family[])[]; all: readonly Family[] } = { parts: [], all: [] };

  records(): SourceRecord[] {
    return [this.total, ...Array.from(this.current.values(), ({ record }) => record)];
  }

  async families({ needsThem, looksUpNames }: Occasion): Promise<readonly Family[]> {
    const start = performance.now();
    if (start >= this.nextScan) await this.scan();
    const found = needsThem ? this.unread.splice(0) : [];
    if (found.length > 0) this.readFirst(found);
    const waitUpTo = (limit: number, work: Promise<unknown>): Promise<boolean> =>
      endsWithin(start + limit - performance.now(), work);
    const retries = looksUpNames ? this.retry() : [];
    if (retries.length > 0) await waitUpTo(WAIT_MS.retry, Promise.all(retries));
    if (this.firstReadings && (looksUpNames || found.length > 0)) {
      await waitUpTo(looksUpNames ? WAIT_MS.lookUp : WAIT_MS.other, this.firstReadings);
    }
    return this.list();
  }

  private readFirst(sources: readonly Source[]): void {
    const all = Promise.all([this.firstReadings, ...sources.map((source) => source.read())]);
    const readings = endsWithin(WAIT_MS.lookUp, all).then(() => {
      if (this.firstReadings === readings) this.firstReadings = undefined;
    });
    this.firstReadings = readings;
  }

  private retry(): Promise<void>[] {
    if (performance.now() < this.nextRetry) return [];
    this.nextRetry = performance.now() + WAIT_MS.retry;
    return [...this.current.values()].filter((source) => source.needsRetry).map((source) => source.read());
  }

  private list(): readonly Family[] {
    const parts = Array.from(this.current.values(), (source) => source.families).filter((part) => part.length > 0);
    const known = this.listed.parts;
    if (parts.length !== known.length || parts.some((part, index) => part !== known[index])) {
      this.listed = { parts, all: parts.flat() };
    }
    return this.listed.all;
  }

  private async scan(): Promise<void> {
    const start = performance.now();
    const files = await sourcesIn(join(setting('PCP_PMDAS_DIR'), 'openmetrics/config.d'));
    this.nextScan = performance.now() + Math.min(MAX_PAUSE_MS, (performance.now() - start) * PAUSE_PER_SCAN);
    await this.enrol([...files.keys()].filter((name) => !this.everSeen.has(name)));

    const before = this.current;
    this.current = new Map();
    for (const [name, file] of files) {
      const source = before.get(name)?.file.version === file.version ? before.get(name) : this.open(file);
      if (source) this.current.set(name, source);
    }
    for (const name of before.keys()) if (!files.has(name)) log.info(`${name}: removed`);
    const known = new Set(before.values());
    for (const source of this.unread) known.delete(source);
    this.unread = [...this.current.values()].filter((source) => !known.has(source));
  }

  private async enrol(names: readonly string[]): Promise<void> {
    if (names.length === 0) return;
    this.clusters ??= await Table.open('clusters', 0);
    for (const [index, numbers] of (await numberSources(this.clusters, names)).entries()) {
      const name = names[index]!;
      if (!numbers) continue;
      this.everSeen.set(name, { numbers, record: new SourceRecord(name, numbers.cluster, 'unknown', this.total) });
    }
  }

  private open(file: SourceFile): Source | undefined {
    const seen = this.everSeen.get(file.name);
    if (!seen) return undefined;
    log.info(`${file.name}: from ${file.path}, in cluster ${seen.numbers.cluster}`);
    return new Source(file, seen.numbers, seen.record, () => void this.retry());
  }
}
