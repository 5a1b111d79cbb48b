import { pathOf } from '../check/storage.js';
import { BELOW, KIND, type Family } from './metrics.js';
import type { Counters, Snapshot } from './read/snapshot.js';

export interface Device {
  readonly name: string;
  /** The types of its targets, joined by commas, or else disk, part, md, loop, ram or other. */
  readonly kind: string;
  /** The group of the linux agent's metrics that has its counters. */
  readonly family: Family | undefined;
  readonly below: readonly string[];
  readonly above: string[];
  /** Whether it lies on devices that the source does not name. */
  readonly hidesBelow: boolean;
  readonly mountPoints: readonly string[];
  /** NaN where it is not known. */
  readonly sizeBytes: number;
  /** The RAID level, such as raid1. Empty for other devices. */
  readonly level: string;
}

/** By name: device-mapper's devices, and all that they lie on. */
export type Topology = ReadonlyMap<string, Device>;

/** Sets a disk apart from a mapped device of the same name. */
const DISK_PREFIX = '/dev/';
const [MOUNTS, SIZE, LEVEL] = ['dmmount.points', 'dmdevice.size_bytes', 'dmraid.level'];
const PLAIN_FAMILIES = ['disk', 'part', 'md'] as const;

function kernelNameOf(name: string): string {
  return name.startsWith(DISK_PREFIX) ? name.slice(DISK_PREFIX.length) : name;
}

export function countersOf({ counters }: Snapshot, { name, family }: Device): Counters | undefined {
  return family && counters[family].get(kernelNameOf(name));
}

/** A device that the dm agent does not list. */
function unlisted(name: string, { counters }: Snapshot, diskName: (name: string) => string): Device {
  const own = kernelNameOf(name);
  const family = PLAIN_FAMILIES.find((each) => counters[each].has(own)) ?? (counters.dm.has(name) ? 'dm' : undefined);
  const whole = /^(.*\d)p\d+$/.exec(own)?.[1] ?? /^(\D+)\d+$/.exec(own)?.[1] ?? '';
  const isPart = (family ?? 'part') === 'part' && counters.disk.has(whole);
  const kind = isPart ? 'part' : (family ?? /^(loop|z?ram|md)\d/.exec(own)?.[1] ?? 'other');
  const [below, hidesBelow] = [isPart ? [diskName(whole)] : [], family === 'md' || family === 'dm'];
  return { name, kind, family, below, above: [], hidesBelow, mountPoints: [], sizeBytes: NaN, level: '' };
}

function hasSame<Value>(one: Iterable<Value> = [], other: Iterable<Value> = []): boolean {
  const rest = other[Symbol.iterator]();
  for (const value of one) if (value !== rest.next().value) return false;
  return rest.next().done === true;
}

/** Whether two snapshots are sure to give the same topology. */
export function hasSameStack(one: Snapshot, other: Snapshot): boolean {
  const isSame = (metric: string): boolean => {
    const [first, second] = [one, other].map(({ values }) => values.readings.get(metric)?.values);
    const isEquallyKnown = one.values.has(metric) === other.values.has(metric);
    return isEquallyKnown && hasSame(first?.keys(), second?.keys()) && hasSame(first?.values(), second?.values());
  };
  const hasSameNames = (family: Family): boolean => hasSame(one.counters[family].keys(), other.counters[family].keys());
  return [KIND, BELOW, MOUNTS, SIZE, LEVEL].every(isSame) && PLAIN_FAMILIES.every(hasSameNames) && hasSameNames('dm');
}

/** Undefined if the dm agent gave no values. */
export function topologyOf(snapshot: Snapshot): Topology | undefined {
  const { values } = snapshot;
  if (!values.has(BELOW) || !values.has(KIND)) return undefined;
  const names = new Set(values.instances(KIND, BELOW));
  const diskName = (name: string): string => (names.has(name) ? DISK_PREFIX + name : name);
  const words = (metric: string, name: string): string[] => values.text(metric, name)?.match(/[^ ]+/g) ?? [];
  const devices = new Map<string, Device>();
  for (const name of names) {
    devices.set(name, {
      name,
      kind: values.text(KIND, name) || 'dm',
      family: 'dm',
      below: words(BELOW, name).map((lower) => (lower === name ? diskName(lower) : lower)),
      above: [],
      hidesBelow: values.text(BELOW, name) === undefined,
      mountPoints: words(MOUNTS, name).map(pathOf),
      sizeBytes: values.number(SIZE, name) ?? NaN,
      level: values.text(LEVEL, name) ?? '',
    });
  }
  for (const { name, below } of devices.values()) {
    for (const lower of below) {
      if (!devices.has(lower)) devices.set(lower, unlisted(lower, snapshot, diskName));
      devices.get(lower)!.above.push(name);
    }
  }
  return devices;
}

/** These devices, and all that lie below or above them. */
export function reach(topology: Topology, names: Iterable<string>, side: 'below' | 'above'): Set<string> {
  const found = new Set(names);
  for (const name of found) for (const next of topology.get(name)![side]) found.add(next);
  return found;
}
