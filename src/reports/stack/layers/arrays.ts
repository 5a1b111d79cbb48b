import { exceedsLegs } from '../../source/corrections/array-legs.js';
import type { Activity } from '../intervals/activity.js';
import type { Flow, Work } from '../read/snapshot.js';
import type { Device, Topology } from '../topology.js';
import { metadataAmong } from './targets.js';

function countsTwice(device: Device, topology: Topology, activities: ReadonlyMap<string, Activity>): boolean {
  const lowers = device.below.map((name) => topology.get(name)!);
  const metadata = metadataAmong(device, lowers, () => 0);
  const legs = lowers.filter((lower) => !metadata.includes(lower));
  const works = [device, ...legs].map(({ name }) => activities.get(name)!.work);
  if (works.some((work) => typeof work === 'string')) return false;
  const [own, ...below] = works as Work[];
  return exceedsLegs(device.level, own!, below);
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
