import type { LogicalVolume, VolumeGroup } from '../report/model.js';

export interface Policy {
  /** The percent in use above which the store is extended. 100 is never. */
  readonly threshold: number;
  /** By how much of its size. */
  readonly percent: number;
}

const STORE_KINDS = ['thin-pool', 'snapshot', 'vdo-pool'] as const;

/** The kinds of volume that dmeventd can extend. */
export type StoreKind = (typeof STORE_KINDS)[number];
export type Policies = Readonly<Record<StoreKind, Policy | undefined>>;

export function storeKindOf({ kind }: LogicalVolume): StoreKind | undefined {
  return STORE_KINDS.find((known) => known === kind);
}

/** The profile that has the volume's policy, or "" for lvm.conf. A volume's profile hides all of its group's. */
export function profileOf(group: VolumeGroup, volume: LogicalVolume): string {
  const kind = storeKindOf(volume);
  return kind === undefined || kind === 'snapshot' ? '' : (volume.profile ?? group.profile ?? '');
}

function dividedUp(amount: bigint, by: bigint): bigint {
  return (amount + by - 1n) / by;
}

/** The volume whose segments get the new extents: a pool's data, or what lies under that data's cache. */
function allocatedPartOf(volume: LogicalVolume, { volumes }: VolumeGroup): LogicalVolume | undefined {
  const named = (name: string): LogicalVolume | undefined => volumes.find((other) => other.name === name);
  const data = volume.dataVolume === undefined ? volume : named(volume.dataVolume);
  if (data?.kind === 'cache') return named(`${data.name}_corig`);
  return data?.kind === 'writecache' ? named(`${data.name}_wcorig`) : data;
}

/** Whether the group has the extents for one extension, with each leg on physical volumes of its own. */
export function hasRoom(group: VolumeGroup, volume: LogicalVolume, { percent }: Policy): boolean | undefined {
  const { extentBytes } = group;
  const segment = allocatedPartOf(volume, group)?.lastSegment;
  if (!extentBytes || volume.sizeBytes === undefined || !segment) return undefined;
  const extents = dividedUp((volume.sizeBytes / extentBytes) * BigInt(percent), 100n) || 1n;
  const legBytes = dividedUp(extents, BigInt(segment.dataLegs)) * extentBytes;
  const free = group.physicalVolumes
    .flatMap(({ isAllocatable, isMissing, freeBytes }) => (isAllocatable && !isMissing ? (freeBytes ?? []) : []))
    .sort((one, other) => Number(other - one));
  let [legs, gathered] = [0, 0n];
  for (const bytes of free) {
    gathered += bytes;
    if (gathered >= legBytes) [legs, gathered] = [legs + 1, 0n];
  }
  return legs >= segment.legs;
}
