import { leavesOf, LINUX_DISKS, type IoCounter } from '../../source/disk-metrics.js';
import type { PcpRecord, ValueSet } from '../../../native/pmapi.js';
import type { LatestValues } from '../../source/latest-values.js';
import { FAMILIES, MD_NAMES, type Family } from '../metrics.js';

/** Completed reads, or completed writes. */
export interface Flow {
  readonly requests: number;
  /** NaN where it was not recorded. */
  readonly kib: number;
  /** The sum of their waits. */
  readonly ms: number;
}

export interface Work {
  readonly reads: Flow;
  readonly writes: Flow;
}

/** One device's line of /proc/diskstats. What was not recorded is NaN. */
export interface Counters extends Work {
  readonly discards: number;
  readonly inFlight: number;
}

/** All that is known of one time. */
export interface Snapshot {
  /** When the counters were read, in microseconds since the epoch. */
  readonly time: number;
  /** By the names that dmdevice.below uses. */
  readonly counters: Readonly<Record<Family, ReadonlyMap<string, Counters>>>;
  readonly values: LatestValues;
}

/** The parts of a record that was read for these metrics. */
export function setsIn({ sets }: PcpRecord, metrics: readonly string[]): [string, ValueSet][] {
  return sets.flatMap((set, index): [string, ValueSet][] => (set ? [[metrics[index]!, set]] : []));
}

/** The dm agent writes each byte of an invisible character as /xNN, and the linux agent does not. */
function agentNameOf(name: string): string {
  return name.replace(/[\p{C}\p{Z}]/gu, (character) => Buffer.from(character).toString('hex').replace(/../g, '/x$&'));
}

function nameIn(family: Family, instance: string, mdNames: ValueSet | undefined): string {
  if (family === 'dm') return agentNameOf(instance);
  if (family === 'md') return String(mdNames?.values[mdNames.instances.indexOf(instance)] ?? instance);
  // sysfs writes the slash of a name like cciss/c0d0 as "!".
  return instance.replaceAll('/', '!');
}

/** A metric's values in the order of `instances`. */
function columnOf(set: ValueSet | undefined, instances: readonly string[]): readonly (number | string | undefined)[] {
  if (!set) return [];
  if (instances.every((name, position) => name === set.instances[position])) return set.values;
  const byName = new Map(set.instances.map((name, position) => [name, set.values[position]]));
  return instances.map((name) => byName.get(name));
}

function countersOf(family: Family, sets: ReadonlyMap<string, ValueSet>): Map<string, Counters> {
  const instances = sets.get(`${FAMILIES[family]}.read`)?.instances ?? [];
  const leaf = (name: string): ((position: number) => number) => {
    const column = columnOf(sets.get(`${FAMILIES[family]}.${name}`), instances);
    return (position) => Number(column[position]);
  };
  const flow = (counters: readonly IoCounter[]): ((position: number) => Flow) => {
    const [requests, kib, ms] = leavesOf(LINUX_DISKS, counters).map(leaf);
    return (position) => ({ requests: requests!(position), kib: kib!(position), ms: ms!(position) });
  };
  const [readsAt, writesAt] = [flow(['reads', 'readKb', 'readTime']), flow(['writes', 'writeKb', 'writeTime'])];
  const [discardsAt, inFlightAt] = [leaf('discard'), leaf('inflight')];
  const counters = new Map<string, Counters>();
  instances.forEach((instance, position) => {
    const [reads, writes] = [readsAt(position), writesAt(position)];
    if (Number.isNaN(reads.requests + reads.ms + writes.requests + writes.ms)) return;
    const name = nameIn(family, instance, sets.get(MD_NAMES));
    counters.set(name, { reads, writes, discards: discardsAt(position), inFlight: inFlightAt(position) });
  });
  return counters;
}

export function snapshotOf(time: number, sets: ReadonlyMap<string, ValueSet>, values: LatestValues): Snapshot {
  const of = (family: Family): Map<string, Counters> => countersOf(family, sets);
  return { time, counters: { dm: of('dm'), disk: of('disk'), part: of('part'), md: of('md') }, values };
}
