import { isUtf8 } from 'node:buffer';
import { log, type Family } from '../../pmda/index.js';
import { Rules } from './config/rules.js';
import type { SourceRecord } from './control.js';
import type { Origin } from './fetch/origin.js';
import { Collection } from './metrics/collection.js';
import { familyOf, type Feed } from './metrics/family.js';
import type { SourceNumbers } from './numbers.js';
import { Ending } from './text/ending.js';
import { utf8Of } from './text/pieces.js';

const MAX_BYTES = 64 << 20;

/** Takes a source's text from its origin to its families. */
export class Reader {
  /** A new array whenever a metric has been added. */
  families: readonly Family[] = [];
  private readonly collection: Collection;
  private readonly ending: Ending;

  constructor(
    private readonly origin: Origin,
    numbers: SourceNumbers,
    private readonly record: SourceRecord,
    private readonly refresh: Feed['refresh'],
  ) {
    this.collection = new Collection(new Rules(origin.rules), numbers);
    this.ending = new Ending(origin.kind === 'file');
  }

  /** Throws if there are no values. Returns the reason if some were lost. */
  async read(timeoutMs: number): Promise<string | undefined> {
    let code = 0;
    const options = { timeoutMs, maxBytes: MAX_BYTES, onStatus: (heard: number) => (code = heard) };
    const { bytes, isOpenMetrics } = await this.timed('fetchMs', () => this.origin.read(options)).finally(
      () => (this.record.statusCode = code),
    );
    log.debug(`${this.record.name}: read ${bytes.length} bytes`);
    // UTF-16 always has zero bytes here.
    if (!isUtf8(bytes) && !bytes.includes(0)) log.warn(`${this.record.name}: bytes that are not UTF-8 became U+FFFD`);
    return this.timed('parseMs', () => this.take(utf8Of(bytes), isOpenMetrics));
  }

  private async take(document: Buffer, isOpenMetrics: boolean): Promise<string | undefined> {
    const { text, complaint } = this.ending.trim(document, isOpenMetrics);
    let first = { line: Infinity, reason: '' };
    let refused = 0;
    await this.collection.take(text, (line, reason) => {
      refused++;
      if (line < first.line) first = { line, reason };
    });
    this.addFamilies();
    if (complaint !== undefined || refused === 0) return complaint;
    return `line ${first.line}: ${first.reason}${refused > 1 ? ` (${refused} lines left out)` : ''}`;
  }

  private addFamilies(): void {
    const { placed } = this.collection;
    if (placed.size === this.families.length) return;
    const feed = { name: this.record.name, labels: this.origin.labels, refresh: this.refresh };
    const added = [...placed].slice(this.families.length).map(([metric, place]) => familyOf(metric, place, feed));
    this.families = this.families.concat(added);
  }

  private async timed<Result>(counter: 'fetchMs' | 'parseMs', work: () => Promise<Result>): Promise<Result> {
    const start = performance.now();
    try {
      return await work();
    } finally {
      this.record.count(counter, performance.now() - start);
    }
  }
}
