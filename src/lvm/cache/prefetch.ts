/** Requests closer together than this count as one burst from a client. */
const BURST_MS = 30_000;
/** How long the cache is kept fresh after a request: enough for a client that polls every one to ten minutes. */
const KEEP_WARM_MS = { least: 75_000, most: 750_000 };
const LONGEST_PERIOD_MS = 8 * 86_400_000;

/** Predicts the next request from past ones, so that a slow lvm can be started ahead of it. */
export class PrefetchSchedule {
  private askedAt = -Infinity;
  private burstStartedAt = -Infinity;
  private periodMs = Infinity;
  private keepWarmMs = KEEP_WARM_MS.least;

  note(askedAt: number): void {
    const gapMs = askedAt - this.askedAt;
    this.askedAt = askedAt;
    if (gapMs < BURST_MS) return;
    this.periodMs = askedAt - this.burstStartedAt;
    this.burstStartedAt = askedAt;
    this.keepWarmMs = 1.25 * gapMs > KEEP_WARM_MS.most ? KEEP_WARM_MS.least : Math.max(1.25 * gapMs, this.keepWarmMs);
  }

  /**
   * When to start a reading, at `earliest` or later. Frequent clients get one after another, and a rare client gets a
   * single one, `leadMs` before it is due. Undefined where nobody is expected.
   */
  nextReadingAt(earliest: number, leadMs: number): number | undefined {
    if (earliest <= this.askedAt + this.keepWarmMs) return earliest;
    const ahead = this.burstStartedAt + this.periodMs - leadMs;
    return this.periodMs <= LONGEST_PERIOD_MS && ahead >= earliest ? ahead : undefined;
  }
}
