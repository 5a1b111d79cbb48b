import { stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { parseJson, type JsonValue } from '../../../json/index.js';
import { log } from '../../../pmda/index.js';
import { messageOf } from '../../../text/message.js';
import type { Access } from '../access/access.js';
import { TimedCall } from '../access/timed-call.js';
import { requireTrusted, UntrustedPathError } from '../access/trust.js';
import { sanitizePrefix, parseMetadata, type Metadata, type DataOrigin } from '../config/metadata.js';
import { withErrorPrefix } from '../errors.js';

const METADATA_LIMITS = { timeoutMs: 1000, maxBytes: 2 << 20 };
const MAX_DATA_BYTES = 16 << 20;
const MAX_WARNINGS = 20;
// TimedCall's timer must fire before the process is killed, or it would not record the timeout.
const KILL_DELAY_MS = 20;

/** A folder with a metadata.json. */
export class Source {
  /** The last valid metadata, or undefined while the source is refused. */
  metadata: Metadata | undefined;
  /** The prefix from the last valid metadata, or else the folder's name. */
  prefix: string;
  private version: string | undefined;
  private readonly path: string;
  private readonly metadataCall = new TimedCall();
  private readonly dataCall = new TimedCall();

  constructor(
    readonly folder: string,
    readonly access: Access,
  ) {
    this.path = join(folder, 'metadata.json');
    this.prefix = sanitizePrefix(basename(folder));
  }

  /** Reads metadata.json if it has changed. Never rejects. */
  async refresh(): Promise<void> {
    try {
      await this.metadataCall.run(METADATA_LIMITS.timeoutMs, () => this.load());
    } catch (error) {
      if (error instanceof UntrustedPathError) this.metadata = this.version = undefined;
      log.warn(`${this.path}: ${messageOf(error)}${this.metadata ? '; its last good version stays in force' : ''}`);
    }
  }

  readData(origin: DataOrigin, timeoutMs: number): Promise<JsonValue> {
    const limits = { timeoutMs: timeoutMs + KILL_DELAY_MS, maxBytes: MAX_DATA_BYTES };
    const read = (): Promise<Buffer> =>
      origin.kind === 'file'
        ? this.access.read(origin.path, limits)
        : this.access.run(origin.command, this.folder, limits);
    const dataSource = origin.kind === 'file' ? origin.path : origin.command[0];
    return withErrorPrefix(dataSource, async () =>
      parseJson(await this.dataCall.run(timeoutMs, read), { allowsNonFinite: true }),
    );
  }

  private async load(): Promise<void> {
    if (this.access.isTrusted) {
      await requireTrusted(this.folder);
      await requireTrusted(this.path);
    }
    const version = await this.currentVersion();
    if (version !== undefined && version === this.version) return;
    const bytes = await this.access.read(this.path, METADATA_LIMITS);
    this.version = version;
    let warnings = 0;
    this.metadata = parseMetadata(bytes, this.folder, (message) => {
      if (++warnings <= MAX_WARNINGS) log.warn(`${this.path}: ${message}`);
      if (warnings === MAX_WARNINGS + 1) log.warn(`${this.path}: it has more faults than these`);
    });
    this.prefix = this.metadata.prefix;
  }

  // This stat runs as root even for an untrusted source, so its result and errors must never be reported.
  private async currentVersion(): Promise<string | undefined> {
    const stats = await stat(this.path, { bigint: true }).catch(() => undefined);
    return stats && [stats.dev, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join();
  }
}
