import { warning, type Finding } from '../finding.js';
import { fetchStrings } from '../../pcp/pminfo.js';
import { shortList } from '../../text/list.js';

const REMEDIES: readonly (readonly [reason: RegExp, remedy: string])[] = [
  [/ is suspended$/, 'sudo dmsetup resume DEVICE, unless a command is still at work on it'],
  [/ is full$/, 'sudo lvextend -L +SIZE GROUP/POOL'],
  [/ has no working path$/, 'sudo multipath -ll'],
  [/ is repaired$/, 'sudo lvconvert --repair GROUP/VOLUME'],
  [/ENOMEM$/, 'sudo dmstats list --allprograms, and delete regions or ask for fewer areas'],
];

/** For each device, why the region of its "keep" rule has not been created yet. */
export async function waitingRegions(): Promise<ReadonlyMap<string, string>> {
  return (await fetchStrings('dmstats.keep.waiting')).values;
}

export function checkWaitingRegions(waiting: ReadonlyMap<string, string>): Finding[] {
  const byReason = new Map<string, string[]>();
  for (const [device, reason] of waiting) byReason.set(reason, [...(byReason.get(reason) ?? []), device]);
  return Array.from(byReason, ([reason, devices]) => {
    const remedy = REMEDIES.find(([form]) => form.test(reason))?.[1] ?? 'sudo dmesg';
    return warning(`the region of ${shortList(devices.sort())} is waiting: ${reason}`, remedy);
  });
}
