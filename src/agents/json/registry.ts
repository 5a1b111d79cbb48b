import { log, type Family } from '../../pmda/index.js';
import { messageOf } from '../../text/message.js';
import { familiesOf } from './families.js';
import { Finder } from './finder.js';
import type { Metadata } from './metadata.js';
import { Numbering } from './numbering.js';
import { grantPrefixes } from './prefixes.js';
import type { Source } from './source.js';

const MAX_REST_MS = 1000;
// A client looks up names one by one, so searching may take only a small share of that time.
const REST_PER_SEARCH = 10;

/** The families of all sources. It looks for changes only when a client asks for something. */
export class Registry {
  private readonly finder = new Finder();
  private readonly numbering = new Numbering();
  private granted = new Map<string, Source>();
  private served = new Map<Metadata, readonly Family[]>();
  private all: readonly Family[] = [];
  private lastSearch = { ended: -Infinity, tookMs: 0 };

  /** `ownNames` are the agent's own, below "json". */
  constructor(private readonly ownNames: readonly string[]) {}

  get size(): number {
    return this.served.size;
  }

  async families(looksUpNames: boolean): Promise<readonly Family[]> {
    const started = performance.now();
    const { ended, tookMs } = this.lastSearch;
    if (started - ended >= Math.min(MAX_REST_MS, looksUpNames ? tookMs * REST_PER_SEARCH : Infinity)) {
      await this.search();
      this.lastSearch = { ended: performance.now(), tookMs: performance.now() - started };
    }
    return this.all;
  }

  private async search(): Promise<void> {
    this.granted = grantPrefixes(await this.finder.sources(), this.ownNames, this.granted);
    const served = new Map((await Promise.all(Array.from(this.granted.values(), (each) => this.serve(each)))).flat());
    if (served.size === this.served.size && [...served.keys()].every((metadata) => this.served.has(metadata))) return;
    this.served = served;
    this.all = [...served.values()].flat();
  }

  private async serve(source: Source): Promise<[Metadata, readonly Family[]][]> {
    const metadata = source.metadata!;
    try {
      return [[metadata, this.served.get(metadata) ?? (await familiesOf(source, metadata, this.numbering))]];
    } catch (error) {
      log.warn(`${source.folder}: left out: ${messageOf(error)}`);
      return [];
    }
  }
}
