import { SECOND } from '../../output/clock.js';
import { addTo, type Histogram } from '../../source/histograms/percentiles.js';
import type { Counters, Flow, Work } from '../read/snapshot.js';

/**
 * Why a device's work is unknown: a counter was reset, or it had counters at only one end of the interval, or at
 * neither.
 */
export type MissingWork = 'reset' | 'partial' | 'unmeasured';

/** What one device did in an interval. */
export interface Activity {
  readonly work: Work | MissingWork;
  /** At the end of the interval. NaN where it is not known. */
  readonly inFlight: number;
  /** Whether it ended with requests in flight, and had completed none since the sample before. */
  readonly isWaiting: boolean;
  /** The longest that it had requests in flight and completed none, also before the interval. */
  readonly hungSeconds: number;
  readonly suspendedSeconds: number;
  /** Whether its targets, or the devices right below it, changed. */
  readonly isChanged: boolean;
  readonly histograms: readonly Histogram[];
  readonly hasAllBins: boolean;
}

const WRAP = 2 ** 32;
export const NO_FLOW: Flow = { requests: 0, kib: 0, ms: 0 };

export function sumOf(flows: readonly Flow[]): Flow {
  let { requests, kib, ms } = NO_FLOW;
  for (const flow of flows) {
    requests += flow.requests;
    kib += flow.kib;
    ms += flow.ms;
  }
  return { requests, kib, ms };
}

export function totalOf({ reads, writes }: Work): Flow {
  return sumOf([reads, writes]);
}

/** The mean, or 0 without requests. */
export function waitOf({ requests, ms }: Flow): number {
  return requests > 0 ? ms / requests : 0;
}

/** Times wrap at 32 bits, and so do sizes in older versions of PCP. The result is negative after a reset. */
function wrappedIncrease(before: number, now: number): number {
  const hasWrapped = now < before && before < WRAP && now + WRAP - before < WRAP / 4;
  return now - before + (hasWrapped ? WRAP : 0);
}

function flowBetween(before: Flow, now: Flow): Flow | undefined {
  const requests = now.requests - before.requests;
  const [kib, ms] = [wrappedIncrease(before.kib, now.kib), wrappedIncrease(before.ms, now.ms)];
  return requests < 0 || kib < 0 || ms < 0 ? undefined : { requests, kib, ms };
}

export function workBetween(before: Counters | undefined, now: Counters | undefined): Work | MissingWork {
  if (!before || !now) return before || now ? 'partial' : 'unmeasured';
  const [reads, writes] = [flowBetween(before.reads, now.reads), flowBetween(before.writes, now.writes)];
  return reads && writes ? { reads, writes } : 'reset';
}

/** Whether requests are in flight now, and none of any kind was completed. */
export function isWaiting(before: Counters | undefined, now: Counters | undefined): boolean {
  if (!before || !now || !(now.inFlight > 0) || now.discards > before.discards) return false;
  return now.reads.requests === before.reads.requests && now.writes.requests === before.writes.requests;
}

/** The span, in microseconds, counts as hung only if the device already had requests in flight at its start. */
export function hungSecondsAfter(seconds: number, before: Counters | undefined, span: number): number {
  return before !== undefined && before.inFlight > 0 ? seconds + span / SECOND : 0;
}

export function joinActivities(first: Activity, second: Activity): Activity {
  const [one, other] = [first.work, second.work];
  let work: Work | MissingWork;
  if (typeof one === 'object' && typeof other === 'object') {
    work = { reads: sumOf([one.reads, other.reads]), writes: sumOf([one.writes, other.writes]) };
  } else work = one === other ? one : 'partial';
  return {
    work,
    inFlight: second.inFlight,
    isWaiting: second.isWaiting,
    hungSeconds: Math.max(first.hungSeconds, second.hungSeconds),
    suspendedSeconds: Math.max(first.suspendedSeconds, second.suspendedSeconds),
    isChanged: first.isChanged || second.isChanged,
    histograms: addTo([...first.histograms], second.histograms),
    hasAllBins: first.hasAllBins && second.hasAllBins,
  };
}
