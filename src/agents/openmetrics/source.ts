import { log, PcpError, type Family, type Request } from '../../pmda/index.js';
import { endsWithin } from '../../system/deadline.js';
import { visible } from '../../text/visible.js';
import type { SourceFile } from './config/folder.js';
import type { SourceRecord } from './control.js';
import { originOf } from './fetch/origin.js';
import type { SourceNumbers } from './numbers.js';
import { Reader } from './reader.js';
import { reasonOf } from './reason.js';

export const TIMEOUT_MS = 2500;
/** What a request keeps of its time for parsing, and of that for the reply. */
const [PARSING_MS, REPLY_MS] = [400, 100];
/** How long a reading serves requests that want no values. */
const FRESH_MS = 10_000;
const NO_FAMILIES: readonly Family[] = [];

/** One version of one file in config.d: decides when it is read, and keeps its status. */
export class Source {
  private reader: Reader | undefined;
  private reading: Promise<void> | undefined;
  private isOverdue = false;
  private failure: PcpError | undefined;
  private lastEnded = -Infinity;
  private readonly waits = new WeakMap<Request, Promise<void>>();

  constructor(
    readonly file: SourceFile,
    private readonly numbers: SourceNumbers,
    readonly record: SourceRecord,
    private readonly onFetch: () => void,
  ) {}

  get families(): readonly Family[] {
    return this.reader?.families ?? NO_FAMILIES;
  }

  /** No client can ask for a source that has no metrics yet, so it has to be tried again unasked. */
  get needsRetry(): boolean {
    return this.families.length === 0 && !this.reading && this.isStale;
  }

  /** Joins a reading that is still out. Never rejects. */
  read(timeoutMs = TIMEOUT_MS): Promise<void> {
    return (this.reading ??= this.readOnce(timeoutMs).finally(() => {
      this.reading = undefined;
      this.isOverdue = false;
      this.lastEnded = performance.now();
    }));
  }

  /** A file on a disk that hangs is the one reading that cannot be cut short. */
  async waitFor(milliseconds: number, timeoutMs?: number): Promise<void> {
    if (this.isOverdue || (await endsWithin(milliseconds, this.read(timeoutMs)))) return;
    this.isOverdue = true;
    this.fail('timed out before it had been read and parsed');
  }

  private get isStale(): boolean {
    return performance.now() - this.lastEnded > FRESH_MS;
  }

  // After a fetch, a client asks for each metric's instances and labels, and needs those that it just got values for.
  private refresh(request: Request, wantsValues: boolean): Promise<void> {
    if (!wantsValues && !this.isStale) return Promise.resolve();
    const wait = this.waits.get(request) ?? this.readFor(request, wantsValues);
    this.waits.set(request, wait);
    return wait;
  }

  private async readFor(request: Request, wantsValues: boolean): Promise<void> {
    this.onFetch();
    // In steps, so that a lasting time-out repeats one message, which the log then holds back.
    const timeoutMs = Math.min(TIMEOUT_MS, Math.floor((request.msLeft() - PARSING_MS) / 250) * 250);
    await this.waitFor(request.msLeft() - REPLY_MS, Math.max(250, timeoutMs));
    if (this.failure && wantsValues) throw this.failure;
  }

  private async readOnce(timeoutMs: number): Promise<void> {
    this.record.count('calls', 1);
    try {
      if (!this.reader) {
        this.record.statusCode = 0;
        this.reader = new Reader(await originOf(this.file), this.numbers, this.record, this.refresh.bind(this));
      }
      const complaint = await this.reader.read(timeoutMs);
      if (this.isOverdue) return;
      this.failure = undefined;
      this.record.status = complaint === undefined ? 'success' : `incomplete: ${complaint}`;
      if (complaint !== undefined) log.warn(`${this.file.name}: ${complaint}`);
    } catch (error) {
      this.fail(reasonOf(error));
    }
  }

  private fail(reason: string): void {
    this.failure = new PcpError('PM_ERR_AGAIN', reason);
    this.record.status = `failed: ${visible(reason)}`;
    log.warn(`${this.file.name}: ${reason}`);
  }
}
