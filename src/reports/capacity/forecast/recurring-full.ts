import type { UsagePoint } from '../findings.js';
import { DAY, HOUR } from './history.js';
import { differences } from './statistics.js';

const FULL = 0.998;
const MIN_SEPARATION = 3 * HOUR;
const LONGEST_WAIT = 7 * DAY + MIN_SEPARATION;

/** For a store that is full again and again: when it last was, and when it will be next. */
export function recurringFullOf(
  points: readonly UsagePoint[],
): { last: number; next: number; latest: number } | undefined {
  const { time: now, totalBytes } = points.at(-1)!;
  const times = points.filter(({ usedBytes }) => usedBytes >= FULL * totalBytes).map(({ time }) => time);
  const starts = times.filter((time, index) => time - (times[index - 1] ?? -Infinity) > MIN_SEPARATION).slice(-8);
  const waits = differences(starts).filter((wait) => wait <= LONGEST_WAIT);
  if (waits.length === 0) return undefined;
  const [last, longest] = [starts.at(-1)!, Math.max(...waits)];
  if (now - times.at(-1)! > longest + MIN_SEPARATION) return undefined;
  const next = times.at(-1) === now ? now : Math.max(now, last + Math.min(...waits));
  return { last, next, latest: Math.max(next, last + longest) + MIN_SEPARATION };
}
