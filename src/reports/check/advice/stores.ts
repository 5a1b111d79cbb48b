import { command } from '../../../advice/commands.js';
import type { Remedy } from '../finding.js';
import { FILLER, type Storage } from '../storage.js';
import { kernelLog, layoutOf } from './looks.js';
import { damageBelow, missingDiskRemedy, nameObstacle, stallObstacle } from './obstacles.js';

/** For a pool whose metadata is in doubt. A repair replaces it, which mends nothing if the fault lies below. */
export function poolRemedy(storage: Storage, device: string): Remedy {
  const advice =
    'Find out whether a disk has failed, and mend that. A repair of the metadata, as in lvmthin(7), can lose some, so copy the data first';
  return damageBelow(storage, device) ?? kernelLog(advice);
}

export function cacheRemedy(storage: Storage, device: string): Remedy {
  const volume = storage.volumeOf(device);
  const doubt = kernelLog(
    'Find the disk that failed, and bring it back. The cache may hold the only copy of some writes, so copy the data first, before any repair',
  );
  if (!volume || storage.values.text('dmlvm.lv.cache_mode', volume.owner) !== 'writethrough') return doubt;
  const { group, name, path, isHidden } = volume;
  const partial = storage.partialVolumesIn(group) ?? [];
  const others = [`${name}_corig`, name.replace(/_tdata$/, '_tmeta')].filter((other) => other !== name);
  const hasLostOnlyCache = partial.includes(name) && !others.some((other) => partial.includes(other));
  if (!hasLostOnlyCache || (isHidden && !name.endsWith('_tdata')) || device.endsWith('-real')) return doubt;
  const advice = 'The cache has lost its disk, but wrote everything through, so go on without it';
  return nameObstacle(storage, group) ?? { advice, command: command('lvconvert --yes --uncache VOLUME', path) };
}

export function snapshotRemedy(storage: Storage, device: string): Remedy {
  const state = storage.values.text('dmsnapshot.state', device);
  // After a failed merge the device is the origin, which must not be removed.
  if (state === 'merge_failed' || storage.kindsOf(device).includes('snapshot-merge')) {
    return kernelLog('Keep the snapshot. Find the disk that failed, mend it, and activate the origin again');
  }
  if (state !== 'invalid')
    return layoutOf(storage, device, 'If it can still be read, copy the data first, and then remove it');
  if (storage.holdersOf(device).length > 0 || storage.mountPointsOn(device).length > 0) {
    return {
      advice: 'Its data is lost. Stop using it, and check again. See what lies on it',
      command: command('lsblk'),
    };
  }
  const volume = storage.volumeOf(device);
  if (!volume) return layoutOf(storage, device, 'Its data is lost, so remove it. See what it is made of');
  const obstacle =
    nameObstacle(storage, volume.group) ?? missingDiskRemedy(storage, volume.group) ?? stallObstacle(storage, device);
  return (
    obstacle ?? { advice: 'Its data is lost, so remove it', command: command('lvremove --yes VOLUME', volume.path) }
  );
}

export function holeRemedy(storage: Storage, device: string): Remedy {
  const volume = storage.volumeOf(device);
  const look = layoutOf(storage, device, 'Find out which disk it has lost, bring that back, and reload it');
  if (!volume) return look;
  const obstacle = nameObstacle(storage, volume.group) ?? missingDiskRemedy(storage, volume.group);
  // LVM fills the place of a lost disk with a device of its own, so other errors are not of that kind.
  if (obstacle || !storage.partsOf(device).some((part) => FILLER.test(part))) return obstacle ?? look;
  return { advice: 'Its disk is back, so reload it', command: command('lvchange --refresh VOLUME', volume.owner) };
}
