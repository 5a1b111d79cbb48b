import type { Request } from '../../../pmda/index.js';

const MAX_AGE_MS = 10_000;
/** The longest gap between a client's requests, which is longer for a large source as it has more to look up. */
const PAUSE_MS = { small: 1000, large: 3000 };
const PMINFO_BATCH = 128;

/**
 * Lets the batches of one pminfo run share a scrape. pmcd does not say which client sent a request, so the window
 * closes after a pause or when a metric is requested a second time.
 */
export class ReuseWindow {
  private readonly served = new Set<string>();
  private readonly end: number;
  private readonly pauseMs: number;
  private nextBy: number;

  /** `extraMs` extends the wait for the first request. */
  constructor(metrics: number, extraMs: number) {
    const start = performance.now() + extraMs;
    this.pauseMs = metrics > PMINFO_BATCH ? PAUSE_MS.large : PAUSE_MS.small;
    this.nextBy = start + this.pauseMs;
    this.end = start + MAX_AGE_MS;
  }

  markServed(metric: string): void {
    this.served.add(metric);
  }

  admits(request: Request): boolean {
    const now = performance.now();
    if (now > Math.min(this.nextBy, this.end)) return false;
    for (const metric of this.served) if (request.wants(metric)) return false;
    const pauseEnd = now + this.pauseMs;
    this.nextBy = this.served.size === 0 ? Math.max(this.nextBy, pauseEnd) : pauseEnd;
    return true;
  }
}
