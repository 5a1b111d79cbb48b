import { basename } from 'node:path';
import { command } from '../../../advice/commands.js';
import type { Remedy } from '../finding.js';
import { PVMOVE, type Storage, type Volume } from '../storage.js';
import { kernelLog, layoutOf } from './looks.js';
import { missingDiskRemedy, nameObstacle } from './obstacles.js';

/** The hidden arrays that LVM repairs by their own name. */
const REPAIRABLE_PART = /_(tdata|tmeta|cdata|cmeta|corig)$/;
/** A leg's checksums take under 1% of it, and its metadata and their journal up to this. */
const CHECKSUM_EXTRA_BYTES = 128 * 2 ** 20;

/** Whether the legs that are in sync hold all the data. Undefined where the source does not tell. */
export function hasAllData({ values }: Storage, device: string): boolean | undefined {
  const [level, legs] = [values.text('dmraid.level', device), values.text('dmraid.legs.health', device)];
  if (level === undefined || legs === undefined) return undefined;
  if (level === 'raid1' || level === 'mirror') return legs.includes('A');
  const lost = legs.replaceAll('A', '').length;
  if (level.startsWith('raid10') && legs.length % 2 === 0)
    return legs.match(/../g)!.every((pair) => pair.includes('A'));
  return lost <= (level.startsWith('raid6') ? 2 : level.startsWith('raid0') ? 0 : 1);
}

function hasChecksums(storage: Storage, array: string): boolean {
  return storage.partsOf(array).some((part) => storage.kindsOf(part).includes('integrity'));
}

/** Whether the group has room for new legs on disks that the array does not use. */
function hasSpareRoom(storage: Storage, device: string, { group }: Volume): boolean {
  const { values } = storage;
  const [parts, used] = [storage.partsOf(device), storage.below(device)];
  const size = Math.max(...parts.map((part) => values.number('dmdevice.size_bytes', part) ?? Infinity));
  const needed = hasChecksums(storage, device)
    ? size * 1.01 + Math.min(CHECKSUM_EXTRA_BYTES, Math.max(size / 8, 8 * 2 ** 20))
    : size;
  const spare = storage.disksOf(group).flatMap((disk) => {
    const isUsable = values.number('dmlvm.pv.allocatable', disk) && !values.number('dmlvm.pv.missing', disk);
    return isUsable && !used.includes(basename(disk)) ? (values.number('dmlvm.pv.free_bytes', disk) ?? 0) : [];
  });
  // More than the leg is at least one more extent, which its metadata takes.
  return spare.filter((free) => free > needed).length >= values.number('dmraid.legs.failed', device)!;
}

/** The next step for an array or mirror with a failed leg. */
export function legRemedy(storage: Storage, device: string): Remedy {
  const look = (advice: string): Remedy => layoutOf(storage, device, advice);
  const volume = storage.volumeOf(device);
  if (PVMOVE.test(device)) return look('A disk of the move has failed. Find out which, and bring it back');
  if (hasAllData(storage, device) === false) {
    return look(
      'No repair can replace these legs, so bring their disks back, and copy the data first. See which they are',
    );
  }
  if (!volume) return look('Find the disk that failed, and replace it');
  const { group, name, path, owner, isHidden } = volume;
  const obstacle = nameObstacle(storage, group);
  if (obstacle) return obstacle;
  const partial = storage.partialVolumesIn(group);
  if (!partial || !hasAllData(storage, device)) return look('Find the disk that failed, and replace it');

  const isMirror = storage.kindsOf(device).includes('mirror');
  if (!partial.includes(name)) {
    // A reloaded mirror copies from its first leg, which may be the stale one.
    if (isMirror) return kernelLog('Find out why its disk failed, and replace the disk');
    const advice = 'Its disk is there, so have the leg filled again. If it fails once more, replace the disk';
    return missingDiskRemedy(storage, group) ?? { advice, command: command('lvchange --refresh VOLUME', owner) };
  }
  if (storage.missingDisksOf(group).some((disk) => disk.startsWith('/'))) return missingDiskRemedy(storage, group)!;
  if (isHidden && !REPAIRABLE_PART.test(name)) return look('Find the disk that it has lost, and bring it back');
  if (hasSpareRoom(storage, device, volume)) {
    return {
      advice: 'Unless its disk will come back, make a new leg',
      command: command('lvconvert --yes --repair VOLUME', path),
    };
  }
  const advice = 'Unless its disk will come back, add an empty one for a new leg, and check again';
  return { advice, command: command('vgextend GROUP NEW_DISK', group) };
}

/** A scrub of an array whose legs have checksums rewrites each bad block from a good one. Undefined for other arrays. */
function scrub(storage: Storage, array: string | undefined, advice: string): Remedy | undefined {
  const { values } = storage;
  const volume = array === undefined ? undefined : storage.volumeOf(array);
  if (!volume || !hasChecksums(storage, array!) || !/^A+$/.test(values.text('dmraid.legs.health', array) ?? ''))
    return undefined;
  if (values.text('dmraid.sync.action', array) !== 'idle')
    return kernelLog('Let the array end its work. Meanwhile, see which disk is at fault');
  const obstacle = nameObstacle(storage, volume.group) ?? missingDiskRemedy(storage, volume.group);
  return obstacle ?? { advice, command: command('lvchange --syncaction check VOLUME', volume.path) };
}

/** The next step for a device whose checksums do not match. */
export function checksumRemedy(storage: Storage, device: string): Remedy {
  const array = storage.holdersOf(device).find((holder) => storage.kindsOf(holder).includes('raid'));
  const advice = 'The count lasts until it is activated again. A scrub rewrites bad blocks from the other legs';
  return (
    scrub(storage, array, advice) ?? kernelLog('Find the bad sectors, and restore what lies on them from a backup')
  );
}

/** The next step for an array whose legs differed in a scrub. */
export function mismatchRemedy(storage: Storage, array: string): Remedy {
  const advice =
    'Nothing tells which leg is right, and a repair can keep the wrong one, so copy the data first. See whether a disk has had errors';
  return (
    scrub(storage, array, 'With checksums, that scrub has also mended them. Scrub again to clear the count') ??
    kernelLog(advice)
  );
}
