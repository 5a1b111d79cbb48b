import { readFileSync } from 'node:fs';
import type { Device } from '../devices.js';
import { lvmNameOf } from '../names.js';

function isNamedBy(path: string, device: Device): boolean {
  if (path === `/dev/mapper/${device.kernelName}`) return true;
  const lvm = lvmNameOf(device);
  return lvm !== undefined && lvm.layer === undefined && path === `/dev/${lvm.volumeGroup}/${lvm.logicalVolume}`;
}

/** MAJOR:MINOR of the block device with a name such as "sda1" or "dm-3". */
export function numberOfKernelName(name: string): string | undefined {
  try {
    return readFileSync(`/sys/class/block/${name}/dev`, 'latin1').trim();
  } catch {
    return undefined;
  }
}

/** MAJOR:MINOR of a path in /dev, by its name alone, because the path may be of another mount namespace. */
export function numberOfPath(path: string, devices: readonly Device[]): string | undefined {
  const name = /^\/dev\/([^/]+)$/.exec(path)?.[1];
  return name === undefined ? devices.find((device) => isNamedBy(path, device))?.number : numberOfKernelName(name);
}
