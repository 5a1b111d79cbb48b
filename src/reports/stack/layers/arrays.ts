import { sumOf, type Activity } from '../intervals/activity.js';
import type { Flow, Work } from '../read/snapshot.js';
import type { Device, Topology } from '../topology.js';
import { metadataAmong } from './targets.js';

// Some kernels, such as Linux 6.12, count each request of a raid target twice: in device-mapper and in md.

/** An array that seems to have moved this many times what its legs allow has counted twice. */
const EXCESS = 1.25;

/** The most that an array can have written, in KiB, where its legs have written this. */
function mostWritten(level: string, legs: readonly Flow[]): number {
  const { kib } = sumOf(legs);
  if (level === 'raid1') return Math.max(...legs.map((leg) => leg.kib));
  if (level.startsWith('raid10')) return kib / 2;
  return /^raid[456]/.test(level) ? (kib * (legs.length - 1)) / legs.length : kib;
}

function exceeds({ kib, requests }: Flow, most: number): boolean {
  return most > 0 && kib - kib / requests > EXCESS * most;
}

function countsTwice(device: Device, topology: Topology, activities: ReadonlyMap<string, Activity>): boolean {
  const lowers = device.below.map((name) => topology.get(name)!);
  const metadata = metadataAmong(device, lowers, () => 0);
  const legs = lowers.filter((lower) => !metadata.includes(lower));
  const works = [device, ...legs].map(({ name }) => activities.get(name)!.work);
  if (works.some((work) => typeof work === 'string')) return false;
  const [own, ...below] = works as Work[];
  const [reads, writes] = [below.map((leg) => leg.reads), below.map((leg) => leg.writes)];
  return exceeds(own!.reads, sumOf(reads).kib) || exceeds(own!.writes, mostWritten(device.level, writes));
}

function half({ requests, kib, ms }: Flow): Flow {
  return { requests: requests / 2, kib: kib / 2, ms: ms / 2 };
}

/** The corrected activity of each array whose legs show that it was counted twice. */
export function halvedArrays(topology: Topology, activities: ReadonlyMap<string, Activity>): Map<string, Activity> {
  const halved = new Map<string, Activity>();
  for (const [name, device] of topology) {
    if (device.kind !== 'raid' || !countsTwice(device, topology, activities)) continue;
    const activity = activities.get(name)!;
    const { reads, writes } = activity.work as Work;
    const work = { reads: half(reads), writes: half(writes) };
    halved.set(name, { ...activity, work, inFlight: Math.ceil(activity.inFlight / 2) });
  }
  return halved;
}
