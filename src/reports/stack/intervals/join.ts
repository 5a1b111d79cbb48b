import { byUrgency } from '../../check/judge.js';
import { rankOf } from '../../output/plugin-status.js';
import { reach, type Topology } from '../topology.js';
import { joinActivities, type Activity } from './activity.js';
import { hasSameParts, keyOf, type Interval } from './steps.js';

/** A record that is early by up to this share of its own span still ends a step, to allow for jitter. */
const EARLINESS = 0.5;

export interface Joining {
  /** Steps end at `origin` plus a multiple of `step`, in microseconds. Infinity is one step for all. */
  readonly origin: number;
  readonly step: number;
  /** The top devices of the selected stacks. */
  readonly topsOf: (topology: Topology) => readonly string[];
}

function stateOf({ work, isChanged }: Activity): string {
  return isChanged ? 'changed' : typeof work === 'object' ? 'counted' : work;
}

/** Whether the selected stacks have the same devices and states in both intervals, so that they can be summed. */
function continues(sum: Interval, next: Interval, { topsOf }: Joining): boolean {
  const [before, now] = [sum.topology, next.topology];
  if (sum.to !== next.from || !before || !now) return sum.to === next.from && before === now;
  const later = reach(now, topsOf(now), 'below');
  const earlier = before === now ? later : reach(before, topsOf(before), 'below');
  const isSame = (name: string): boolean =>
    hasSameParts(before.get(name), now.get(name)!) &&
    stateOf(sum.activities.get(name)!) === stateOf(next.activities.get(name)!);
  return earlier.size === later.size && [...later].every(isSame);
}

function joinTwo(sum: Interval, next: Interval): Interval {
  const activities = new Map<string, Activity>();
  for (const [name, activity] of next.activities) {
    const earlier = sum.activities.get(name);
    activities.set(name, earlier ? joinActivities(earlier, activity) : { ...activity, work: 'partial' });
  }
  const findings = new Map(sum.findings.map((finding) => [keyOf(finding), finding]));
  for (const finding of next.findings) {
    const earlier = findings.get(keyOf(finding)) ?? finding;
    if (rankOf(finding.level) <= rankOf(earlier.level)) findings.set(keyOf(finding), finding);
  }
  return { ...next, from: sum.from, activities, findings: [...findings.values()].sort(byUrgency) };
}

/** Joins whole records, so that counts stay exact. Each result ends with a step, at a gap, or where a stack changes. */
export async function* joined(intervals: AsyncIterable<Interval>, joining: Joining): AsyncGenerator<Interval> {
  const { origin, step } = joining;
  let sum: Interval | undefined;
  for await (const next of intervals) {
    if (sum && !continues(sum, next, joining)) {
      yield sum;
      sum = undefined;
    }
    sum = sum ? joinTwo(sum, next) : next;
    const stepAt = (time: number): number => Math.floor((time + EARLINESS * (next.to - next.from) - origin) / step);
    if (stepAt(next.to) === stepAt(next.from)) continue;
    yield sum;
    sum = undefined;
  }
  if (sum) yield sum;
}
