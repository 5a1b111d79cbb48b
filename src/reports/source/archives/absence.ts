import { NOT_RECORDED } from '../../../native/pmapi.js';
import { SECOND } from '../../output/clock.js';

/** Records closer than this are parts of one sample, which pmlogger fetches in groups. */
const SHORTEST_INTERVAL = SECOND / 2;
const INTERVALS_KEPT = 4;
const INTERVALS_MISSED = 3;

/** Detects metrics that have gone missing from an archive without a mark. Each absence is reported once. */
export class AbsenceDetector {
  private readonly hadValues: boolean[] = [];
  private intervals: number[] = [];
  private lastSeen = NaN;
  private overdue = Infinity;

  /** Notes a record that holds some of the metrics. Returns whether it has values, or is the first to lack them. */
  isWorthEmitting(time: number, counts: Int32Array): boolean {
    let [hasValues, hasLost] = [false, false];
    for (let metric = 0; metric < counts.length; metric++) {
      const count = counts[metric]!;
      if (count === NOT_RECORDED) continue;
      hasValues ||= count > 0;
      hasLost ||= count <= 0 && this.hadValues[metric] === true;
      this.hadValues[metric] = count > 0;
    }
    if (hasValues) this.expectAfter(time);
    return hasValues || hasLost;
  }

  /** Notes a record without values of the metrics. Returns whether it is the first since they became overdue. */
  becomesOverdue(time: number): boolean {
    if (time <= this.overdue) return false;
    this.overdue = Infinity;
    return true;
  }

  /** After a mark, pmlogger may use another logging interval. */
  restart(): void {
    this.intervals = [];
    this.lastSeen = NaN;
    this.overdue = Infinity;
  }

  private expectAfter(time: number): void {
    const { intervals } = this;
    const interval = time - this.lastSeen;
    if (interval >= SHORTEST_INTERVAL && intervals.push(interval) > INTERVALS_KEPT) intervals.shift();
    this.lastSeen = time;
    this.overdue = intervals.length < 2 ? Infinity : time + INTERVALS_MISSED * Math.max(...intervals);
  }
}
