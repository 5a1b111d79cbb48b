import type { UsagePoint } from './findings.js';
import { DAY } from './history.js';

/** The periods of the usual trim jobs. */
export const CYCLES = [7 * DAY, DAY] as const;
const CYCLE_TOLERANCE = 0.15;

/** Points in a row, each lower than the one before. `top` and `bottom` are their indexes. */
export interface Fall {
  readonly top: number;
  readonly bottom: number;
  readonly bytes: number;
}

function fallsOf(points: readonly UsagePoint[]): Fall[] {
  const falls: Fall[] = [];
  for (let top = 0; top < points.length;) {
    let bottom = top;
    while (bottom + 1 < points.length && points[bottom + 1]!.usedBytes < points[bottom]!.usedBytes) bottom++;
    // A long decline is the trend, and not an event.
    if (bottom > top && bottom - top <= Math.max(1, points.length / 4)) {
      falls.push({ top, bottom, bytes: points[top]!.usedBytes - points[bottom]!.usedBytes });
    }
    top = bottom + 1;
  }
  return falls;
}

function longestStretch(marks: readonly number[]): number {
  return Math.max(...marks.slice(1).map((mark, index) => mark - marks[index]!));
}

function areRoutine(falls: readonly Fall[], points: readonly UsagePoint[]): boolean {
  const marks = [0, ...falls.map(({ bottom }) => bottom), points.length - 1];
  // Counted in points, so that a gap in the recording is not taken for a time without trims.
  if (falls.length !== 2) return falls.length > 2 && longestStretch(marks) <= points.length / 2;
  const times = marks.map((index) => points[index]!.time);
  return CYCLES.some((cycle) => {
    return [times[2]! - times[1]!, longestStretch(times)].every((span) => Math.abs(span / cycle - 1) < CYCLE_TOLERANCE);
  });
}

/** Tells the falls that will not come again from those that will: regular trims, and noise. Both are in order of time. */
export function classifyFalls(points: readonly UsagePoint[]): { oneOff: Fall[]; routine: Fall[] } {
  const all = fallsOf(points);
  let routine = all;
  for (const fall of all.toSorted((one, other) => other.bytes - one.bytes)) {
    const peers = routine.filter(({ bytes }) => bytes >= fall.bytes / 2);
    if (areRoutine(peers, points)) break;
    routine = routine.filter((other) => other !== fall);
  }
  return { oneOff: all.filter((fall) => !routine.includes(fall)), routine };
}
