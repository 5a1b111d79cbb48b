import { MAX_POINTS, mountedAmong, type MountedDevice } from '../../devmapper/mounts/mounted-devices.js';
import { readMountTable, type MountTable } from '../../devmapper/mounts/mountinfo.js';
import { readSwaps } from '../../devmapper/mounts/swaps.js';
import { family, gauge, shared, text, type Family, type Request } from '../../pmda/index.js';
import { allDevicesFor, includedAmong } from './devices.js';
import { deviceIndom } from './targets/reading.js';

export const mountTableFor: (request: Request) => Promise<MountTable> = shared(readMountTable);

async function readMountedDevices(request: Request): Promise<MountedDevice[]> {
  const [all, { mounts }, swaps] = await Promise.all([allDevicesFor(request), mountTableFor(request), readSwaps()]);
  // Filter last, because a btrfs mount may name an excluded device as its source.
  const included = new Set(await includedAmong(all));
  return mountedAmong(all, mounts, swaps).filter(({ device }) => included.has(device));
}

export const mountFamily: Family = family<MountedDevice>({
  name: 'dmmount',
  cluster: 90,
  read: readMountedDevices,
  indom: deviceIndom(
    90,
    'Mounted devices',
    'Devices that are themselves mounted in the namespace of process 1, or are used as swap.',
  ),
  metrics: {
    'dmmount.points': text(0, 'Mount points of each device', ({ points }) => points.join(' '), {
      details: `The ${MAX_POINTS} shortest, shortest first, joined by spaces. A space, a backslash or an unprintable byte is written in octal, as in mountinfo. Swap is [SWAP].`,
    }),
    'dmmount.type': text(1, 'Filesystem on each device', ({ type }) => type, { details: 'Such as ext4, xfs or swap.' }),
    'dmmount.count': gauge(2, 'count', 'Number of mount points of each device', ({ pointCount }) => pointCount, {
      type: 'u32',
      details: 'Bind mounts and subvolumes are counted, also those that dmmount.points has no room for.',
    }),
  },
});
