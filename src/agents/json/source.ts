import { stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { parseJson, type JsonValue } from '../../json/index.js';
import { log } from '../../pmda/index.js';
import { messageOf } from '../../text/message.js';
import { Errand } from './errand.js';
import { about } from './faults.js';
import { asPrefix, parseMetadata, type Metadata, type Origin } from './metadata.js';
import type { Rights } from './rights.js';
import { requireTrusted, Untrustworthy } from './trust.js';

const METADATA_LIMITS = { timeoutMs: 1000, maxBytes: 2 << 20 };
const MAX_DATA_BYTES = 16 << 20;
const MAX_COMPLAINTS = 20;
// The errand's own timer must come first, for it to know that the work was late.
const KILL_DELAY_MS = 20;

/** A folder with a metadata.json. */
export class Source {
  /** The last good one, or none while the source is refused. */
  metadata: Metadata | undefined;
  /** The prefix that it had when it was last served, or that it would have by default. */
  prefix: string;
  private version: string | undefined;
  private readonly path: string;
  private readonly metadataErrand = new Errand();
  private readonly dataErrand = new Errand();

  constructor(
    readonly folder: string,
    readonly rights: Rights,
  ) {
    this.path = join(folder, 'metadata.json');
    this.prefix = asPrefix(basename(folder));
  }

  /** Reads metadata.json if it has changed. Never rejects. */
  async refresh(): Promise<void> {
    try {
      await this.metadataErrand.run(METADATA_LIMITS.timeoutMs, () => this.load());
    } catch (error) {
      if (error instanceof Untrustworthy) this.metadata = this.version = undefined;
      log.warn(`${this.path}: ${messageOf(error)}${this.metadata ? '; its last good version stays in force' : ''}`);
    }
  }

  readData(origin: Origin, limitMs: number): Promise<JsonValue> {
    const limits = { timeoutMs: limitMs + KILL_DELAY_MS, maxBytes: MAX_DATA_BYTES };
    const read = (): Promise<Buffer> =>
      origin.kind === 'file'
        ? this.rights.read(origin.path, limits)
        : this.rights.run(origin.command, this.folder, limits);
    const subject = origin.kind === 'file' ? origin.path : origin.command[0];
    return about(subject, async () => parseJson(await this.dataErrand.run(limitMs, read), { allowsNonFinite: true }));
  }

  private async load(): Promise<void> {
    if (this.rights.areTrusted) {
      await requireTrusted(this.folder);
      await requireTrusted(this.path);
    }
    const version = await this.versionNow();
    if (version !== undefined && version === this.version) return;
    const bytes = await this.rights.read(this.path, METADATA_LIMITS);
    this.version = version;
    let complaints = 0;
    this.metadata = parseMetadata(bytes, this.folder, (message) => {
      if (++complaints <= MAX_COMPLAINTS) log.warn(`${this.path}: ${message}`);
      if (complaints === MAX_COMPLAINTS + 1) log.warn(`${this.path}: it has more faults than these`);
    });
    this.prefix = this.metadata.prefix;
  }

  // This is done as root, so it only says when to read: nothing that it learns is told to anyone.
  private async versionNow(): Promise<string | undefined> {
    const stats = await stat(this.path, { bigint: true }).catch(() => undefined);
    return stats && [stats.dev, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join();
  }
}
