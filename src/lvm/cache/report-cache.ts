import { within } from '../../system/deadline.js';
import { SingleFlight } from '../../system/single-flight.js';
import { messageOf } from '../../text/message.js';
import { PrefetchSchedule } from './prefetch.js';

/** A reading older than this is never served. */
const MAX_AGE_MS = 30_000;
/** A reading older than this is still served, and a refresh is started. */
const REFRESH_AGE_MS = 10_000;
const RETRY_MS = 3000;
/** A reading that takes more than this share of a request's timeout is prefetched. */
const SLOW_SHARE = 0.75;

interface CacheEntry<Value> {
  /** Undefined where there is nothing to read. */
  readonly value: Value | undefined;
  readonly token: string;
  readonly startedAt: number;
  readonly tookMs: number;
}

export interface CachedReport<Value> {
  readonly value: Value | undefined;
  /** False where there is nothing to read, as on a host without lvm2. */
  readonly isPresent: boolean;
  /** Whether no change has been signalled between the start of the reading and the request. */
  readonly isCurrent: boolean;
  readonly ageMs: number | undefined;
  /** How long readings have been late, failing or incomplete. */
  readonly silentMs: number;
  readonly error: string | undefined;
}

/** Caches the result of a slow reading. Runs one reading at a time, and only while clients make requests. */
export class ReportCache<Value extends { readonly problem: string | undefined }> {
  private entry: CacheEntry<Value> | undefined;
  private readonly flight = new SingleFlight<void>();
  private lastRun = { startedAt: -Infinity, endedAt: -Infinity, token: '' };
  private failure: { readonly since: number; readonly error: string } | undefined;
  /** When a request first found no current reading. */
  private wantedAt: number | undefined;
  private readonly prefetch = new PrefetchSchedule();
  private timeoutMs = Infinity;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly read: () => Promise<Value | undefined>,
    private readonly changeToken: () => string,
  ) {}

  /** Consecutive requests share `timeoutMs`: once it has passed without a reading, later ones return at once. */
  async get(timeoutMs: number): Promise<CachedReport<Value>> {
    const askedAt = performance.now();
    const token = this.changeToken();
    const isCurrent = (): boolean => {
      const entry = this.usable();
      return entry !== undefined && (entry.token === token || entry.startedAt >= askedAt);
    };
    this.prefetch.note(askedAt);
    this.timeoutMs = timeoutMs;
    // After a long idle time, an earlier timeout is forgotten and this request waits again.
    if (!this.flight.pending && askedAt - this.lastRun.endedAt > MAX_AGE_MS) this.wantedAt = undefined;
    if (!isCurrent()) this.wantedAt ??= askedAt;
    const wantedAt = this.wantedAt ?? askedAt;
    if (this.isDue(token)) this.start();
    const isTooSlow = (this.usable()?.tookMs ?? 0) > timeoutMs;
    while (!isCurrent() && !isTooSlow && this.flight.pending) {
      const left = wantedAt + timeoutMs - performance.now();
      if (left <= 0) break;
      await within(left, this.flight.pending);
      // The reading that just ended may have started before the change.
      if (!isCurrent() && this.isDue(token)) this.start();
    }
    this.readAhead();
    return this.describe(isCurrent(), wantedAt);
  }

  private usable(): CacheEntry<Value> | undefined {
    return this.entry && performance.now() - this.entry.startedAt <= MAX_AGE_MS ? this.entry : undefined;
  }

  private describe(isCurrent: boolean, wantedAt: number): CachedReport<Value> {
    const now = performance.now();
    const entry = this.usable();
    const failure = now - this.lastRun.endedAt <= MAX_AGE_MS ? this.failure : undefined;
    const since = Math.min(failure?.since ?? Infinity, isCurrent ? Infinity : wantedAt);
    return {
      value: entry?.value,
      isPresent: !entry || entry.value !== undefined,
      isCurrent,
      ageMs: entry?.value && now - entry.startedAt,
      silentMs: since === Infinity ? 0 : Math.max(now - since, 1),
      error: failure?.error,
    };
  }

  private isDue(token: string): boolean {
    if (this.flight.pending) return false;
    const { startedAt, endedAt } = this.lastRun;
    const now = performance.now();
    // A slow lvm gets a pause between runs, so that frequent changes cannot keep it running all the time.
    const tookMs = endedAt - startedAt;
    if (tookMs > RETRY_MS && now - endedAt < RETRY_MS) return false;
    if (token !== this.lastRun.token) return true;
    return this.failure ? now - endedAt >= RETRY_MS : now - startedAt >= REFRESH_AGE_MS;
  }

  private start(): void {
    void this.flight.run(() => this.run()).then(() => this.readAhead());
  }

  private async run(): Promise<void> {
    const [startedAt, token] = [performance.now(), this.changeToken()];
    let error: string | undefined;
    try {
      const value = await this.read();
      this.entry = { value, token, startedAt, tookMs: performance.now() - startedAt };
      this.wantedAt = undefined;
      error = value?.problem;
    } catch (thrown) {
      error = messageOf(thrown);
    }
    this.failure = error === undefined ? undefined : { since: this.failure?.since ?? startedAt, error };
    this.lastRun = { startedAt, endedAt: performance.now(), token };
  }

  // Where a reading takes longer than a request can wait, the next request needs one that began before it came.
  private readAhead(): void {
    clearTimeout(this.timer);
    const { entry, lastRun } = this;
    if (this.flight.pending || !entry?.value || entry.tookMs <= SLOW_SHARE * this.timeoutMs) return;
    const leadMs = RETRY_MS + 1.5 * entry.tookMs;
    const expiringAt = Math.max(lastRun.startedAt + MAX_AGE_MS - leadMs, lastRun.endedAt + RETRY_MS);
    const dueAt = this.prefetch.nextReadingAt(expiringAt, leadMs);
    if (dueAt === undefined) return;
    this.timer = setTimeout(() => this.start(), Math.max(0, dueAt - performance.now())).unref();
  }
}
