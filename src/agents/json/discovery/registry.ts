import { log, type Family, type FamiliesRequest } from '../../../pmda/index.js';
import { messageOf } from '../../../text/message.js';
import type { Metadata } from '../config/metadata.js';
import { familiesOf } from '../metrics/families.js';
import { Numbering } from '../numbering/numbering.js';
import { SourceFinder } from './finder.js';
import { assignPrefixes } from './prefixes.js';
import type { Source } from './source.js';

const MAX_PAUSE_MS = 1000;
// A client may look up thousands of unknown names, so a search that finds nothing adds ten times its duration as a
// pause.
const PAUSE_PER_SEARCH = 10;
/** How much pause may build up before look-ups stop searching, so that the first few find a new metric at once. */
const BURST_MS = 3000;

/** The families of all sources. It looks for changes only when a client asks for something. */
export class SourceRegistry {
  private readonly finder = new SourceFinder();
  private readonly numbering = new Numbering();
  private byPrefix = new Map<string, Source>();
  private served = new Map<Metadata, readonly Family[]>();
  private all: readonly Family[] = [];
  private lastEnded = -Infinity;
  private pausedUntil = -Infinity;

  /** `ownNames` are the agent's own metrics below "json", which no source may use as its prefix. */
  constructor(private readonly ownNames: readonly string[]) {}

  get size(): number {
    return this.served.size;
  }

  async families({ soughtName }: FamiliesRequest): Promise<readonly Family[]> {
    const started = performance.now();
    const maySeek = soughtName !== undefined && started + BURST_MS >= this.pausedUntil;
    if (maySeek || started - this.lastEnded >= MAX_PAUSE_MS) {
      const before = this.all;
      await this.search();
      this.lastEnded = performance.now();
      if (maySeek && this.all === before) {
        this.pausedUntil = Math.max(this.pausedUntil, this.lastEnded) + (this.lastEnded - started) * PAUSE_PER_SEARCH;
      }
    }
    return this.all;
  }

  private async search(): Promise<void> {
    this.byPrefix = assignPrefixes(await this.finder.sources(), this.ownNames, this.byPrefix);
    const served = new Map((await Promise.all(Array.from(this.byPrefix.values(), (each) => this.serve(each)))).flat());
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
