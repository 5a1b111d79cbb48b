import { log, PcpError, type Family, type Request } from '../../../pmda/index.js';
import { endsWithin } from '../../../system/deadline.js';
import { SingleFlight } from '../../../system/single-flight.js';
import { visible } from '../../../text/visible.js';
import type { SourceFile } from '../config/folder.js';
import { DEFAULT_TIMEOUT_MS, type Options } from '../config/options.js';
import type { SourceStats } from '../control.js';
import { errorText } from '../errors.js';
import { originOf } from '../fetch/origin.js';
import type { NameKind } from '../metrics/names.js';
import type { SourceNumbers } from '../numbering/numbering.js';
import { ReuseWindow } from './reuse-window.js';
import { Scraper } from './scraper.js';

/** The time that a request reserves for parsing, and the part of that for the reply. */
const [PARSING_MS, REPLY_MS] = [400, 100];
/** What the library adds to the name of a metric whose descriptor has changed. */
const VERSION_SUFFIX = /__v\d+$/;
const NO_FAMILIES: readonly Family[] = [];

/** One version of one file in config.d: decides when it is read, and keeps its status. */
export class Source {
  /** The branch that its metrics are below. */
  readonly branch: string;
  private scraper: Scraper | undefined;
  private readonly flight = new SingleFlight<void>();
  private isOverdue = false;
  private hasClient = false;
  private failure: PcpError | undefined;
  private lastEnded = -Infinity;
  private reuseWindow: ReuseWindow | undefined;
  private readonly waits = new WeakMap<Request, Promise<void>>();

  constructor(
    readonly file: SourceFile,
    private readonly numbers: SourceNumbers,
    readonly stats: SourceStats,
    private readonly options: Options,
  ) {
    this.branch = `${options.root}.${file.name}`;
  }

  get families(): readonly Family[] {
    return this.scraper?.families ?? NO_FAMILIES;
  }

  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  get isStale(): boolean {
    return performance.now() - this.lastEnded > this.options.refreshMs;
  }

  /** `name` must be at or below the source's branch. */
  kindOf(name: string): NameKind {
    if (name === this.branch) return this.families.length > 0 ? 'branch' : undefined;
    return this.scraper?.names.kindOf(name.slice(this.branch.length + 1).replace(VERSION_SUFFIX, ''));
  }

  /** A scrape that a client waits for, and that its following requests may reuse. */
  scrapeForClient(timeoutMs?: number): Promise<void> {
    this.hasClient = true;
    return this.scrape(timeoutMs);
  }

  /** Starts a scrape, or joins the pending one. Never rejects. */
  scrape(timeoutMs = this.timeoutMs): Promise<void> {
    return this.flight.run(() =>
      this.scrapeOnce(timeoutMs).finally(() => {
        // With -t, a source may be slower than any request can wait, and is then read for the next one.
        const extraMs = this.isOverdue ? this.timeoutMs : 0;
        const isReusable = this.hasClient && !(this.isOverdue && this.failure);
        this.reuseWindow = isReusable ? new ReuseWindow(this.families.length, extraMs) : undefined;
        this.hasClient = false;
        this.isOverdue = false;
        this.lastEnded = performance.now();
      }),
    );
  }

  // The stock agent's -t does not apply to scripts, so a short one must not make a script time out.
  private get timeoutMs(): number {
    const { timeoutMs } = this.options;
    return this.file.isExecutable ? Math.max(timeoutMs, DEFAULT_TIMEOUT_MS) : timeoutMs;
  }

  // A client asks for instances and labels after a fetch, and they must match the values that it just got.
  private refresh(request: Request, metric: string): Promise<void> {
    const wantsValues = request.wants(metric);
    let wait = this.waits.get(request);
    if (!wait) this.waits.set(request, (wait = this.scrapeFor(request, wantsValues)));
    return wantsValues ? wait.finally(() => this.reuseWindow?.markServed(metric)) : wait;
  }

  private async scrapeFor(request: Request, wantsValues: boolean): Promise<void> {
    const isReused = this.reuseWindow?.admits(request) ?? false;
    if (wantsValues ? !isReused || this.flight.pending : !isReused && this.isStale) await this.waitFor(request);
    if (this.failure && wantsValues) throw this.failure;
  }

  /** Has a deadline of its own, because reading a file on a hung disk cannot be aborted. */
  private async waitFor(request: Request): Promise<void> {
    // Rounded so that repeated timeouts give the same message, which the log then suppresses.
    const leftMs = Math.max(250, Math.floor((request.msLeft() - PARSING_MS) / 250) * 250);
    const timeoutMs = this.timeoutMs > DEFAULT_TIMEOUT_MS ? this.timeoutMs : Math.min(this.timeoutMs, leftMs);
    if (this.isOverdue || (await endsWithin(request.msLeft() - REPLY_MS, this.scrapeForClient(timeoutMs)))) return;
    this.isOverdue = true;
    this.fail('timed out before it had been read and parsed');
  }

  private async scrapeOnce(timeoutMs: number): Promise<void> {
    this.stats.count('calls', 1);
    try {
      if (!this.scraper) {
        this.stats.statusCode = 0;
        const origin = await originOf(this.file);
        const { name } = this.file;
        const source = { name, branch: this.branch, labels: origin.labels, refresh: this.refresh.bind(this) };
        this.scraper = new Scraper(origin, this.numbers, this.stats, source);
      }
      const warnings = await this.scraper.scrape(timeoutMs);
      if (this.isOverdue && timeoutMs <= DEFAULT_TIMEOUT_MS) return;
      if (this.isOverdue) warnings.push('it is slower than a fetch can wait, so its values go to the next');
      this.failure = undefined;
      this.stats.status = warnings.length === 0 ? 'success' : `incomplete: ${warnings.join('; ')}`;
      for (const warning of warnings) log.warn(`${this.file.name}: ${warning}`);
    } catch (error) {
      this.fail(errorText(error));
    }
  }

  private fail(reason: string): void {
    this.failure = new PcpError('PM_ERR_AGAIN', reason);
    this.stats.status = `failed: ${visible(reason)}`;
    log.warn(`${this.file.name}: ${reason}`);
  }
}
