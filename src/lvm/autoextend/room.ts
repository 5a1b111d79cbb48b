import { dataPartOf, volumeNamed, type LogicalVolume, type VolumeGroup } from '../report/model.js';
import type { Policy } from './policy.js';

/** Under these allocation policies, free extents may be in the wrong place. */
const CHOOSY = /^(contiguous|cling)/;
/** A leg's checksums take under 1% of it, and grow in steps of this size. */
const CHECKSUM_STEP_BYTES = 4n << 20n;

/** By how much a volume can surely be extended, with each leg on a physical volume of its own. */
function roomIn(group: VolumeGroup, part: LogicalVolume | undefined): bigint | undefined {
  const { extentBytes } = group;
  const allocation = part?.allocation === 'inherit' ? group.allocation : part?.allocation;
  if (!extentBytes || !part?.lastSegment || CHOOSY.test(allocation ?? '')) return undefined;
  const { legs, dataLegs } = part.lastSegment;
  const free = group.physicalVolumes
    .flatMap(({ isAllocatable, isMissing, freeBytes }) => (isAllocatable && !isMissing ? (freeBytes ?? []) : []))
    .sort((one, other) => Number(other - one));
  if (legs === 1) return free.reduce((sum, bytes) => sum + bytes, 0n);
  const least = free[legs - 1] ?? 0n;
  const checksums = volumeNamed(group, `${part.name}_rimage_0_imeta`) ? least / 100n + CHECKSUM_STEP_BYTES : 0n;
  return least > checksums ? ((least - checksums) / extentBytes) * extentBytes * BigInt(dataLegs) : 0n;
}

/** The room for a store's data. Undefined where that cannot be told, or this LVM would not use it. */
export function dataRoomOf(group: VolumeGroup, volume: LogicalVolume, resizesCached: boolean): bigint | undefined {
  const data = dataPartOf(group, volume);
  const origin = { cache: '_corig', writecache: '_wcorig' }[data?.kind ?? ''];
  if (origin === undefined) return roomIn(group, data);
  return resizesCached ? roomIn(group, volumeNamed(group, data!.name + origin)) : undefined;
}

export function metadataRoomOf(group: VolumeGroup, volume: LogicalVolume): bigint | undefined {
  return volume.kind === 'thin-pool' ? roomIn(group, volumeNamed(group, `${volume.name}_tmeta`)) : undefined;
}

/** Whether this much room is enough for one extension. */
export function isEnough(
  room: bigint | undefined,
  { sizeBytes }: LogicalVolume,
  { percent }: Policy,
): boolean | undefined {
  if (room === undefined || sizeBytes === undefined) return undefined;
  return room > 0n && room * 100n >= sizeBytes * BigInt(percent);
}
