import { attributeOf } from '../block-devices.js';
import { sectorsOf, type Device } from '../devices.js';
import { ParseError } from '../faults.js';
import { lvmNameOf } from '../names.js';
import type { TargetKind } from './read/reader.js';
import { fieldsOf } from './read/status-line.js';
import { parseTargetList, type Target } from './read/tables.js';

interface Redundancy {
  /** Such as "raid5_ls", or "mirror" for the older target. */
  readonly level: string;
  /** A letter for each leg: A is in sync, a is being synced, - is absent, and any other has failed. */
  readonly legs: string;
  /** From 0 to 1. Undefined where the status does not tell it. */
  readonly syncedShare: number | undefined;
  readonly action: string;
  readonly hasFailedLog: boolean;
}

/** `mismatchedSectors` is from the last scrub, which the older mirror target cannot do. */
export type RaidStatus =
  | (Redundancy & { readonly target: 'raid'; readonly mismatchedSectors: bigint })
  | (Redundancy & { readonly target: 'mirror' });

export interface Raid {
  readonly device: Device;
  readonly status: RaidStatus;
  /** How many of the absent legs were taken out on purpose. */
  readonly splitLegs: number;
  /** Whether a leg is being filled from the others. Undefined where the status does not tell it. */
  readonly isRebuilding: boolean | undefined;
}

// The data offset and the journal came with later kernels, and more may follow them.
const RAID_STATUS =
  /^([a-z]\w{1,30}) ([1-9]\d{0,2}) ([A-Za-z-]+) (\d{1,19})\/(\d{1,19}) ([a-z]+) (\d{1,19})(?: \d+(?: (\S+)(?: .*)?)?)?$/;
const MIRROR_STATUS = /^([1-9])(?: \d+:\d+)+ (\d{1,19})\/(\d{1,19}) 1 ([A-Z]+) (\S.*)$/;
const FAILED_LOG = /^3 \S+ \S+ [^A]|\bCOM_FAILURE\b/;
const ORDINARY_ACTIONS = ['resync', 'check', 'repair', 'reshape'];
const PVMOVE = /(^|-)pvmove\d+$/;

function shareOf(inSync: bigint, total: bigint): number {
  return inSync >= total ? 1 : Number(inSync) / Number(total);
}

function raidSyncedShare(inSync: bigint, total: bigint, legs: string, action: string): number | undefined {
  // A frozen array without a sync thread reports position 0, however much is in sync.
  if (action === 'frozen' && inSync === 0n) return undefined;
  // The kernel can report a full sync just before it rebuilds a leg, so like lvs this stays below 100% until it has.
  const awaitsRebuild = ['recover', 'idle'].includes(action) && legs.includes('a') && /[^a]/.test(legs);
  return shareOf(awaitsRebuild && inSync === total && total > 0n ? inSync - 1n : inSync, total);
}

export function parseRaidStatus(status: string): RaidStatus {
  const [level, count, letters, inSync, total, action, mismatches, journal] = fieldsOf('raid', RAID_STATUS, status);
  // The letters follow the table, which still lists a stripe that was removed from the array.
  const legs = letters!.slice(0, Number(count)).padEnd(Number(count), '-');
  return {
    target: 'raid',
    level: level!,
    legs,
    action: action!,
    syncedShare: raidSyncedShare(BigInt(inSync!), BigInt(total!), legs, action!),
    mismatchedSectors: BigInt(mismatches!),
    hasFailedLog: journal === 'D',
  };
}

interface Mirror {
  readonly legs: string;
  readonly syncedSectors: number;
  readonly hasFailedLog: boolean;
}

function parseMirror({ sectors, parameters }: Target): Mirror {
  const [, count, inSync, total, legs, log] = MIRROR_STATUS.exec(parameters) ?? [];
  if (legs?.length !== Number(count)) throw new ParseError('status of a mirror target', parameters);
  const syncedSectors = Number(sectors) * shareOf(BigInt(inSync!), BigInt(total!));
  return { legs, syncedSectors, hasFailedLog: FAILED_LOG.test(log!) };
}

function lengthOf(targets: readonly Target[]): number {
  return targets.reduce((sum, { sectors }) => sum + Number(sectors), 0);
}

/**
 * `moveSectors` is the length of a device that pvmove has made. It mirrors one segment at a time, and the segments that
 * it has moved, like those that wait, are linear.
 */
export function parseMirrorStatus(targets: readonly Target[], moveSectors?: bigint): RaidStatus {
  const isMirror = ({ type }: Target): boolean => type === 'mirror';
  const mirrors = targets.filter(isMirror).map(parseMirror);
  const isMove = moveSectors !== undefined;
  const moved = isMove ? lengthOf(targets.slice(0, targets.findIndex(isMirror))) : 0;
  const length = lengthOf(isMove ? targets : targets.filter(isMirror));
  const synced = mirrors.reduce((sum, { syncedSectors }) => sum + syncedSectors, moved);
  const syncedShare = isMove && length !== Number(moveSectors) ? undefined : synced / length;
  const failures = ({ legs }: Mirror): number => legs.replaceAll('A', '').length;
  return {
    target: 'mirror',
    level: 'mirror',
    legs: mirrors.reduce((worst, mirror) => (failures(mirror) > failures(worst) ? mirror : worst)).legs,
    syncedShare,
    action: syncedShare === 1 ? 'idle' : 'resync',
    hasFailedLog: mirrors.some(({ hasFailedLog }) => hasFailedLog),
  };
}

export function failedLegsOf({ status, splitLegs }: Raid): number {
  return status.legs.replace(/a/gi, '').length - splitLegs;
}

export function mismatchesOf({ status }: Raid): bigint | undefined {
  return status.target === 'raid' ? status.mismatchedSectors : undefined;
}

export function isCountedTwice({ device, status }: Raid): boolean {
  return status.target === 'raid' && attributeOf(device.number, 'queue/iostats') === '1';
}

/** With --trackchanges, LVM leaves a gap in a raid1 while the leg's image stays active beside it. */
export function splitLegsOf(device: Device, { level, legs }: RaidStatus, devices: readonly Device[]): number {
  const array = level === 'raid1' && legs.includes('-') && lvmNameOf(device);
  if (!array) return 0;
  const volumes = devices.map(lvmNameOf).filter((other) => other?.volumeGroup === array.volumeGroup);
  const hasImage = (index: number): boolean =>
    volumes.some((other) => other!.logicalVolume === `${array.logicalVolume}_rimage_${index}`);
  return [...legs].filter((letter, index) => letter === '-' && hasImage(index)).length;
}

/**
 * A leg that is being filled is "a" beside legs that are "A", even while the array is idle or frozen. In a first sync
 * or a reshape all are "a", though a status that another program asks for at the same time can turn some to "A".
 */
export function isRebuilding({ legs, action }: RaidStatus): boolean | undefined {
  if (!legs.includes('a') || ORDINARY_ACTIONS.includes(action)) return false;
  // Linux 6.1 shows a frozen rebuild just like a frozen first sync.
  if (action === 'frozen' && !legs.includes('A')) return undefined;
  return action === 'recover' || legs.includes('A');
}

/** A mirror's status does not say why it syncs, but LVM fills a further leg through a layer with a name of its own. */
export function isFillingMirrorLeg(device: Device, { syncedShare }: RaidStatus, devices: readonly Device[]): boolean {
  const layer = `${device.name}_mimagetmp_`;
  return syncedShare !== 1 && devices.some(({ name }) => name.startsWith(layer));
}

export const raids: TargetKind<Raid> = {
  types: ['raid', 'mirror'],
  commands: ['status'],
  parse: ([reply], { device }, { devices }) => {
    const { targets } = parseTargetList(reply!);
    const [raid, another] = targets.filter(({ type }) => type === 'raid');
    const hasMirror = targets.some(({ type }) => type === 'mirror');
    if (raid && (another || hasMirror)) throw new Error('it joins several arrays, and no one value describes them');
    if (raid) {
      const status = parseRaidStatus(raid.parameters);
      return { device, status, splitLegs: splitLegsOf(device, status, devices), isRebuilding: isRebuilding(status) };
    }
    if (!hasMirror) return undefined;
    const moveSectors = PVMOVE.test(device.name) ? (sectorsOf(device) ?? 0n) : undefined;
    const status = parseMirrorStatus(targets, moveSectors);
    return { device, status, splitLegs: 0, isRebuilding: isFillingMirrorLeg(device, status, devices) };
  },
};
