import type { Finding } from '../../check/finding.js';
import { judge } from '../../check/judge.js';
import { BELOW } from '../metrics.js';
import type { Snapshot } from '../read/snapshot.js';
import { countersOf, hasSameStack, topologyOf, type Device, type Topology } from '../topology.js';
import { hungSecondsAfter, isWaiting, workBetween, type Activity } from './activity.js';
import { Histograms } from './histograms.js';

/** Times are in microseconds since the epoch. */
export interface Interval {
  readonly from: number;
  readonly to: number;
  /** As at the end of the interval. Undefined until the dm agent has reported it. */
  readonly topology: Topology | undefined;
  /** One for each device of the topology. */
  readonly activities: ReadonlyMap<string, Activity>;
  /** What the check finds at any sample after the first. */
  readonly findings: readonly Finding[];
}

interface Known {
  readonly snapshot: Snapshot;
  readonly topology: Topology | undefined;
  readonly findings: readonly Finding[];
}

export function keyOf({ kind, name, summary }: Finding): string {
  return `${kind} ${name ?? summary}`;
}

export function hasSameParts(one: Device | undefined, other: Device): boolean {
  return one === other || (one?.kind === other.kind && one.below.join(' ') === other.below.join(' '));
}

/** Makes an interval from each snapshot to the next. */
class IntervalBuilder {
  private readonly histograms = new Histograms();
  private hung = new Map<string, number>();
  private last: Known | undefined;

  advance(snapshot: Snapshot): Interval | undefined {
    const { last } = this;
    const { time, values } = snapshot;
    // While the dm agent does not answer, the last topology is kept, and a finding reports the silence.
    const topology =
      (last && hasSameStack(last.snapshot, snapshot) ? undefined : topologyOf(snapshot)) ?? last?.topology;
    const { findings } = judge(values);
    const latencies = this.histograms.advance(values);
    this.last = { snapshot, topology, findings };
    // No rate can be computed across a clock that was set back.
    if (!last || time <= last.snapshot.time) return undefined;

    const from = last.snapshot.time;
    const [activities, hung] = [new Map<string, Activity>(), new Map<string, number>()];
    for (const [name, device] of topology ?? []) {
      const former = last.topology?.get(name);
      const [before, now] = [countersOf(last.snapshot, former ?? device), countersOf(snapshot, device)];
      const waits = isWaiting(before, now);
      if (waits) hung.set(name, hungSecondsAfter(this.hung.get(name) ?? 0, before, time - from));
      activities.set(name, {
        work: workBetween(before, now),
        inFlight: now?.inFlight ?? NaN,
        isWaiting: waits,
        hungSeconds: Math.max(hung.get(name) ?? 0, values.number('dmdevice.silent_seconds', name) ?? 0),
        suspendedSeconds: values.number('dmdevice.suspended_seconds', name) ?? 0,
        isChanged: former?.family === 'dm' && !hasSameParts(former, device),
        histograms: latencies.get(name)?.histograms ?? [],
        hasAllBins: latencies.get(name)?.isComplete ?? false,
      });
    }
    this.hung = hung;
    // A transient finding counts only once two samples in a row have it.
    const earlier = new Set(last.findings.map(keyOf));
    const lasting = findings.filter((each) => !each.mayBeTransient || !values.has(BELOW) || earlier.has(keyOf(each)));
    return { from, to: time, topology, activities, findings: lasting };
  }
}

/** Nothing is compared across a gap, which is an undefined snapshot. */
export async function* stepsOf(snapshots: AsyncIterable<Snapshot | undefined>): AsyncGenerator<Interval> {
  let builder = new IntervalBuilder();
  for await (const snapshot of snapshots) {
    if (!snapshot) builder = new IntervalBuilder();
    const interval = snapshot && builder.advance(snapshot);
    if (interval) yield interval;
  }
}
