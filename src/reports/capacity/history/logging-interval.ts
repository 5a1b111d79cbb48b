import { SECOND } from '../../output/clock.js';
import { DAY, HOUR } from '../forecast/history.js';

const SHORTEST_GRACE = 600 * SECOND;
const MISSED_RECORDS = 3;
const KEPT_INTERVALS = 8;
/** A pmlogger that has just started may have been told to log less often. */
const GRACE_AFTER_RESTART = 2 * HOUR;

/** How often something is logged. */
export class LoggingInterval {
  private time = NaN;
  private intervals: number[] = [];
  /** Whether it has been logged only once since pmlogger started. */
  private isNewRun = false;

  seenAt(time: number): void {
    const interval = time - this.time;
    this.time = time;
    // Two groups may log one metric moments apart.
    if (interval < SECOND) return;
    if (Number.isNaN(interval)) this.isNewRun = true;
    else if (this.isNewRun) [this.intervals, this.isNewRun] = [[interval], false];
    else if (this.intervals.push(interval) > KEPT_INTERVALS) this.intervals.shift();
  }

  /** pmlogger logs everything when it starts, so the time across a gap is not a logging interval. */
  addGap(): void {
    this.time = NaN;
  }

  /** How long a value stays valid. It uses the median interval, because a single one may be an outage. */
  get grace(): number {
    const usual = [...this.intervals].sort((one, other) => one - other)[this.intervals.length >> 1];
    if (usual === undefined) return DAY;
    return Math.max(this.isNewRun ? GRACE_AFTER_RESTART : SHORTEST_GRACE, MISSED_RECORDS * usual);
  }
}
