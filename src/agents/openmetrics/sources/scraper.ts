import { log, type Family } from '../../../pmda/index.js';
import { Rules } from '../config/rules.js';
import type { SourceStats } from '../control.js';
import type { Download } from '../fetch/http.js';
import type { Origin } from '../fetch/origin.js';
import { Collection } from '../metrics/collection.js';
import type { Description } from '../metrics/description.js';
import { familyOf, type SourceContext } from '../metrics/family.js';
import type { NameTree } from '../metrics/names.js';
import type { SourceNumbers } from '../numbering/numbering.js';
import { decode } from '../text/encoding.js';
import { SkippedLines } from '../text/skipped-lines.js';
import { TruncationDetector } from '../text/truncation.js';

const MAX_BYTES = 64 << 20;
const MARKUP = /^\s*<[!?a-z]/i;

/** Fetches and parses a source's text, and declares a family for each metric. */
export class Scraper {
  /** Replaced by a new array whenever a metric is added or its descriptor changes. */
  families: readonly Family[] = [];
  private readonly collection: Collection;
  private readonly declared = new WeakMap<Description, Family>();
  private readonly truncation: TruncationDetector;

  constructor(
    private readonly origin: Origin,
    numbers: SourceNumbers,
    private readonly stats: SourceStats,
    private readonly source: SourceContext,
  ) {
    this.collection = new Collection(new Rules(origin.rules), numbers);
    this.truncation = new TruncationDetector(origin.kind === 'file');
  }

  get names(): NameTree {
    return this.collection.names;
  }

  /** Throws if there are no values, and returns warnings about lost or doubtful ones. */
  async scrape(timeoutMs: number): Promise<string[]> {
    let code = 0;
    const options = { timeoutMs, maxBytes: MAX_BYTES, onStatus: (status: number) => (code = status) };
    const download = await this.timed('fetchMs', () => this.origin.read(options)).finally(
      () => (this.stats.statusCode = code),
    );
    log.debug(`${this.stats.name}: read ${download.bytes.length} bytes`);
    return this.timed('parseMs', () => this.parse(download));
  }

  private async parse({ bytes, type, isDelimited }: Download): Promise<string[]> {
    if (/protobuf/i.test(type)) throw new Error('it is protobuf, and only the text formats are read');
    const decoded = decode(bytes, /charset="?([\w:.-]+)/i.exec(type)?.[1]);
    // This checks the content and not its type, because many CGI scripts send metrics as text/html.
    if (MARKUP.test(decoded.text.toString('latin1', 0, 4096))) {
      throw new Error('it is HTML or XML, such as a login page, and not metrics');
    }
    const { text, warning } = this.truncation.trim(
      decoded.text,
      /^application\/openmetrics-text/i.test(type),
      isDelimited,
    );
    const skipped = new SkippedLines();
    const usable = await this.collection.update(text, (line, reason) => skipped.add(line, reason));
    this.updateFamilies();
    const { warnings } = skipped;
    if (usable === 0 && warnings.length > 0) throw new Error(`no line gave a value: ${warnings.join('; ')}`);
    if (usable === 0 && this.families.length > 0) warnings.push('it has no samples any more');
    const { countWithoutPmid } = this.collection;
    if (countWithoutPmid > 0) warnings.push(`no PMIDs are left for ${countWithoutPmid} of its metrics`);
    return [warning ?? [], decoded.warning ?? [], warnings].flat();
  }

  private updateFamilies(): void {
    const families = Array.from(this.collection.metricIds, ([metric, ids]) => {
      let family = this.declared.get(metric.description);
      if (!family) this.declared.set(metric.description, (family = familyOf(metric, ids, this.source)));
      return family;
    });
    if (families.some((family, index) => family !== this.families[index])) this.families = families;
  }

  private async timed<Result>(counter: 'fetchMs' | 'parseMs', work: () => Promise<Result>): Promise<Result> {
    const start = performance.now();
    try {
      return await work();
    } finally {
      this.stats.count(counter, performance.now() - start);
    }
  }
}
