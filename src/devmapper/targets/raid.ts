import type { Device } from '../devices.js';
import { NotUnderstood } from '../faults.js';
import type { TargetKind } from './reader.js';
import { parseStatus } from './status.js';
import { parseTargetList, type Target } from './tables.js';

export interface RaidStatus {
  /** Such as "raid5_ls", or "mirror" for the older target. */
  readonly level: string;
  /** A letter for each leg: A is in sync, a is being synced, and any other has failed or is missing. */
  readonly legs: string;
  /** From 0 to 1. */
  readonly syncedShare: number;
  readonly action: string;
  /** Found by the last scrub. A mirror cannot be scrubbed. */
  readonly mismatchedSectors?: bigint;
  readonly hasFailedLog: boolean;
}

export interface Raid extends RaidStatus {
  readonly device: Device;
}

const RAID_STATUS = /^[a-z]\w{1,30} (\d{1,3}) ([AaD-]+) \d+\/\d+ [a-z]+ \d+( \d+)?( [AaD-])?$/;
const MIRROR_STATUS = /^[1-8]( \d+:\d+){1,8} \d+\/\d+ 1 [A-Z]{1,8} (1 [\w-]+|3 [\w-]+ \d+:\d+ [A-Z])$/;

function shareOf(inSync: bigint, total: bigint): number {
  return inSync >= total ? 1 : Number(inSync) / Number(total);
}

export function parseRaidStatus(status: string): RaidStatus {
  const [, count, letters] = RAID_STATUS.exec(status) ?? [];
  if (Number(count) !== letters?.length) throw new NotUnderstood('status of a raid target', status);
  const { level, legs, action, inSync, total, mismatches } = parseStatus('raid', RAID_STATUS, status);
  return {
    level,
    legs,
    action,
    syncedShare: shareOf(inSync, total),
    mismatchedSectors: mismatches,
    hasFailedLog: status.endsWith(' D'),
  };
}

/** pvmove makes a device of several mirrors, which sync one after the other. */
export function parseMirrorStatus(targets: readonly Target[]): RaidStatus {
  const mirrors = targets.map(({ sectors, parameters }) => {
    return { sectors: Number(sectors), ...parseStatus('mirror', MIRROR_STATUS, parameters) };
  });
  const synced = mirrors.reduce((sum, { sectors, inSync, total }) => sum + sectors * shareOf(inSync, total), 0);
  const syncedShare = synced / mirrors.reduce((sum, { sectors }) => sum + sectors, 0);
  const soundLegs = ({ legs }: { legs: string }): number => legs.split('A').length - 1 - legs.length;
  return {
    level: 'mirror',
    legs: mirrors.reduce((worst, mirror) => (soundLegs(mirror) < soundLegs(worst) ? mirror : worst)).legs,
    syncedShare,
    action: syncedShare < 1 ? 'resync' : 'idle',
    hasFailedLog: mirrors.some(({ logs }) => /[^A]/.test(logs)),
  };
}

export const raids: TargetKind<Raid> = {
  types: ['raid', 'mirror'],
  asks: ['status'],
  parse: ([reply], { device }) => {
    const { targets } = parseTargetList(reply!);
    const [raid, another] = targets.filter(({ type }) => type === 'raid');
    const mirrors = targets.filter(({ type }) => type === 'mirror');
    if (raid && (another || mirrors.length > 0))
      throw new Error('it joins several arrays, and no one value describes them');
    if (raid) return { device, ...parseRaidStatus(raid.parameters) };
    return mirrors.length > 0 ? { device, ...parseMirrorStatus(mirrors) } : undefined;
  },
};
