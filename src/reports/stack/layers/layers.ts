import type { Finding } from '../../check/finding.js';
import { countOf, percentile, type Range } from '../../source/histograms/percentiles.js';
import { totalOf, type Activity, type MissingWork } from '../intervals/activity.js';
import type { Interval } from '../intervals/steps.js';
import type { Flow } from '../read/snapshot.js';
import type { Device, Topology } from '../topology.js';
import { Subtraction, type Added } from './added.js';
import { halvedArrays } from './arrays.js';
import { countsLate } from './targets.js';

export type State = 'suspended' | 'hung' | 'waiting' | MissingWork | 'idle' | 'active';

/** One device in one interval. */
export interface Layer {
  readonly device: Device;
  readonly activity: Activity;
  readonly state: State;
  /** Reads and writes together. Undefined where they are not known. */
  readonly total: Flow | undefined;
  readonly added: Added;
  readonly p99: Range | undefined;
  /** Whether the histograms saw all of its requests, for all of their time. */
  readonly isP99Complete: boolean;
  readonly findings: readonly Finding[];
}

/** Just under a second, so that a live interval of one second is enough. */
const STALL_SECONDS = 0.9;
/** The bins are read a moment after the counters, so their counts never quite agree. */
const LEAST_BINNED = 0.8;
const P99 = 990;

function stateOf({ work, isWaiting, hungSeconds, suspendedSeconds }: Activity): State {
  if (suspendedSeconds >= STALL_SECONDS) return 'suspended';
  if (hungSeconds >= STALL_SECONDS) return 'hung';
  if (typeof work === 'string') return work;
  if (isWaiting) return 'waiting';
  return totalOf(work).requests > 0 ? 'active' : 'idle';
}

/** The layers of these devices, by name. */
export function layersOf(interval: Interval, topology: Topology, names: Iterable<string>): Map<string, Layer> {
  const halved = halvedArrays(topology, interval.activities);
  const activities = halved.size > 0 ? new Map([...interval.activities, ...halved]) : interval.activities;
  const subtraction = new Subtraction(topology, activities);
  const findings = new Map<string | undefined, Finding[]>();
  for (const finding of interval.findings) {
    if (!findings.has(finding.device)) findings.set(finding.device, []);
    findings.get(finding.device)!.push(finding);
  }
  const layers = new Map<string, Layer>();
  for (const name of names) {
    const [device, activity] = [topology.get(name)!, activities.get(name)!];
    const { work, histograms, hasAllBins } = activity;
    const total = typeof work === 'object' ? totalOf(work) : undefined;
    const hasMost = total !== undefined && countOf(histograms) >= LEAST_BINNED * total.requests;
    const added = subtraction.addedBy(device);
    layers.set(name, {
      device,
      activity,
      state: stateOf(activity),
      total,
      added: halved.has(name) ? { ...added, caveats: [...added.caveats, 'counted-twice'] } : added,
      p99: percentile(histograms, P99),
      isP99Complete: hasAllBins && hasMost && !countsLate(device),
      findings: findings.get(name) ?? [],
    });
  }
  return layers;
}
