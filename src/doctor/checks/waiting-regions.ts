import { command, withSudo } from '../../advice/commands.js';
import { warning, type Finding } from '../finding.js';
import { fetchStrings } from '../../pcp/pminfo.js';
import { shortList } from '../../text/list.js';

/** For each device, why the region of its "keep" rule has not been created yet. */
export async function waitingRegions(): Promise<ReadonlyMap<string, string>> {
  return (await fetchStrings('dmstats.keep.waiting')).values;
}

export function checkWaitingRegions(waiting: ReadonlyMap<string, string>): Finding[] {
  const byReason = new Map<string, string[]>();
  for (const [device, reason] of waiting) byReason.set(reason, [...(byReason.get(reason) ?? []), device]);
  return Array.from(byReason, ([reason, devices]) => {
    const text = `the region of ${shortList(devices.sort())} is waiting: ${reason}`;
    if (!reason.endsWith('ENOMEM')) return warning(text, command('pcp dmstats check'));
    return warning(`${text}; delete regions, or ask for fewer areas`, withSudo(command('dmstats list --allprograms')));
  });
}
