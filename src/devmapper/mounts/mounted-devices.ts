import type { Device } from '../devices.js';
import { btrfsDevices } from './btrfs.js';
import { numberOfPath } from './device-paths.js';
import { escapePath, type Mount } from './mountinfo.js';

/** Containers can bind one filesystem thousands of times. */
export const MAX_POINTS = 16;

export interface MountedDevice {
  readonly device: Device;
  readonly type: string;
  /** Escaped, shortest first, and at most MAX_POINTS. */
  readonly points: readonly string[];
  readonly pointCount: number;
}

function describe(device: Device, mounts: readonly Mount[]): MountedDevice {
  const points = [...new Set(mounts.map(({ point }) => point))];
  points.sort((one, other) => one.length - other.length || (one < other ? -1 : 1));
  return {
    device,
    type: escapePath(mounts[0]!.type),
    points: points.slice(0, MAX_POINTS).map(escapePath),
    pointCount: points.length,
  };
}

/** The devices that are themselves mounted or used as swap. `swaps` has paths in /dev. */
export function mountedAmong(
  devices: readonly Device[],
  mounts: readonly Mount[],
  swaps: readonly string[],
): MountedDevice[] {
  const members = btrfsDevices(mounts, devices);
  const byNumber = new Map<string, Mount[]>();
  for (const mount of mounts) {
    for (const number of members.get(mount.number) ?? [mount.number]) {
      if (!byNumber.has(number)) byNumber.set(number, []);
      byNumber.get(number)!.push(mount);
    }
  }
  const swapNumbers = new Set(swaps.map((path) => numberOfPath(path, devices)));
  return devices.flatMap((device) => {
    const own = byNumber.get(device.number);
    if (own) return describe(device, own);
    return swapNumbers.has(device.number) ? { device, type: 'swap', points: ['[SWAP]'], pointCount: 1 } : [];
  });
}
