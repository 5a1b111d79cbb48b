import { classifyFalls, type Fall } from './falls.js';
import type { Forecast, UsagePoint } from './findings.js';
import { growthOf, type Growth } from './growth.js';
import { DAY, History, HOUR } from './history.js';

const FEWEST_POINTS = 6;
const SHORTEST_SPAN = HOUR;
const FARTHEST_DAYS = 3650;
// Long enough for four weekly trims, and short enough that a quiet year does not hide a busy month.
const HORIZON = 30 * DAY;

/** Keeps what a forecast needs. */
export function recentHistory(): History {
  return new History(HORIZON / (2 * HOUR) + 4, HORIZON);
}

/** What the store would hold now at the top of its cycle, since that is when it runs out. */
function peakOf(points: readonly UsagePoint[], routine: readonly Fall[], { bytesPerDay, lag }: Growth): number {
  const latest = points.at(-1)!;
  const peaks = routine
    .filter(({ bottom }) => points[bottom]!.time >= latest.time - lag)
    .map(({ top, bytes }) => {
      const { time, usedBytes } = points[top]!;
      return Math.min(usedBytes + (bytesPerDay * (latest.time - time)) / DAY, latest.usedBytes + bytes);
    });
  return Math.max(latest.usedBytes, ...peaks);
}

/** Goes by bytes and the latest size, so that an extension moves the date and leaves the growth alone. */
export function forecastOf(points: readonly UsagePoint[]): Forecast {
  const latest = points.at(-1)!;
  if (points.length < FEWEST_POINTS || latest.time - points[0]!.time < SHORTEST_SPAN)
    return { kind: 'too-little-data' };
  const { oneOff, routine } = classifyFalls(points);
  const growth = growthOf(points, oneOff);
  if (!growth) return { kind: 'too-little-data' };
  const { bytesPerDay, error } = growth;
  if (bytesPerDay <= 3 * error) return { kind: 'steady', bytesPerDay };
  const daysLeft = Math.max(0, (latest.totalBytes - peakOf(points, routine, growth)) / bytesPerDay);
  if (daysLeft > FARTHEST_DAYS) return { kind: 'steady', bytesPerDay };
  return { kind: 'filling', bytesPerDay, daysLeft, fullAt: Math.round(latest.time + daysLeft * DAY) };
}
