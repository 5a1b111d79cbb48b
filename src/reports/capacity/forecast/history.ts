import { SECOND } from '../../output/clock.js';
import type { UsagePoint } from '../findings.js';

export const HOUR = 3600 * SECOND;
export const DAY = 24 * HOUR;

// Repeated doubling reaches exactly two hours, so that slots line up with the days of a daily cycle.
const FIRST_WIDTH = (2 * HOUR) / 2 ** 16;

interface Slot {
  low: UsagePoint;
  high: UsagePoint;
}

/** Usage over time in bounded memory: the lowest and the highest point of each slot of time, and the latest. */
export class History {
  latest: UsagePoint | undefined;
  private slots: Slot[] = [];
  private width = FIRST_WIDTH;

  /** What is more than `horizon` older than the latest point is forgotten. */
  constructor(
    private readonly mostSlots: number,
    private readonly horizon = Infinity,
  ) {}

  /** A point at the time of the latest corrects it, and an earlier one is ignored. */
  add(point: UsagePoint): void {
    const { latest } = this;
    if (latest && point.time < latest.time) return;
    this.latest = point;
    if (!latest || point.time === latest.time) return;
    this.insert(latest);
    while (this.slots.length > 0 && this.slots[0]!.high.time < point.time - this.horizon) this.slots.shift();
    while (this.slots.length > this.mostSlots) {
      const kept = this.kept();
      this.slots = [];
      this.width *= 2;
      for (const each of kept) this.insert(each);
    }
  }

  /** Oldest first. */
  points(): UsagePoint[] {
    return this.latest ? [...this.kept(), this.latest] : [];
  }

  private kept(): UsagePoint[] {
    const points: UsagePoint[] = [];
    for (const { low, high } of this.slots) {
      points.push(low.time < high.time ? low : high);
      if (low !== high) points.push(low.time < high.time ? high : low);
    }
    return points;
  }

  private insert(point: UsagePoint): void {
    const slot = this.slots.at(-1);
    if (!slot || Math.floor(slot.low.time / this.width) !== Math.floor(point.time / this.width)) {
      this.slots.push({ low: point, high: point });
    } else if (point.usedBytes >= slot.high.usedBytes) slot.high = point;
    else if (point.usedBytes < slot.low.usedBytes) slot.low = point;
  }
}
