// What must be mended first, because LVM would refuse a repair or wait without end.
import { command, ifPlain } from '../../../advice/commands.js';
import type { Remedy } from '../finding.js';
import type { Storage } from '../storage.js';
import { layoutOf, physicalVolumes } from './looks.js';

const STALLS = ['dmdevice.suspended_seconds', 'dmdevice.silent_seconds'];
const DAMAGE = ['dmdevice.error_sectors', 'dmcache.health', 'dmwritecache.failed', 'dmraid.legs.failed'];

/** Why no command can name the group's volumes. */
export function nameObstacle(storage: Storage, group: string): Remedy | undefined {
  if (group.includes(':') || storage.hasNamesake(group)) {
    return physicalVolumes(
      "LVM changes neither of two groups with one name. Find the other, often a guest's, and hide its disks from LVM",
    );
  }
  if (storage.freeBytesIn(group) !== undefined && ifPlain(group)) return undefined;
  return { advice: 'LVM does not report its group, so find out why first', command: command('vgs --readonly') };
}

/** The next step towards a group with all its disks. Undefined if it has them. */
export function missingDiskRemedy(storage: Storage, group: string): Remedy | undefined {
  const missing = storage.missingDisksOf(group);
  if (missing.length === 0 && !storage.values.number('dmlvm.vg.missing_pvs', group)) return undefined;
  const obstacle = nameObstacle(storage, group);
  if (obstacle) return obstacle;
  // A physical volume that has a path again is back, although LVM still marks it as missing.
  const returned = missing.find((disk) => disk.startsWith('/') && ifPlain(disk));
  if (returned) {
    const restore = command('vgextend --restoremissing GROUP DISK', group, returned);
    return { advice: "The group's lost disk is back, so restore it, and check again", command: restore };
  }
  if (storage.partialVolumesIn(group)?.length !== 0) {
    return physicalVolumes('Find out which disk the group has lost, and bring it back');
  }
  const advice = "Nothing lies on the group's lost disk. Unless it will come back, take it out, and check again";
  return { advice, command: command('vgreduce --removemissing GROUP', group) };
}

function troubleAmong(storage: Storage, devices: readonly string[], metrics: readonly string[]): Remedy | undefined {
  const sick = devices.findLast((device) => metrics.some((metric) => storage.values.number(metric, device)));
  if (sick === undefined) return undefined;
  return layoutOf(storage, sick, `First mend ${sick}, which has trouble of its own. See what it is made of`);
}

/** A stall in the device or below it. */
export function stallObstacle(storage: Storage, device: string): Remedy | undefined {
  return troubleAmong(storage, [device, ...storage.below(device)], STALLS);
}

export function damageBelow(storage: Storage, device: string): Remedy | undefined {
  return troubleAmong(storage, storage.below(device), DAMAGE);
}
