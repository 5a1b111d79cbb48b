import type { Device } from '../devmapper/devices.js';
import type { LogicalVolume, VolumeGroup } from './report/model.js';

// A device's uuid is "LVM-", the group's uuid, the volume's uuid, and perhaps "-" and a layer.
const GROUP_END = 36;
const VOLUME_END = 68;

function prefixOf(uuid: string, length: number): string | undefined {
  return uuid.startsWith('LVM-') && uuid.length >= VOLUME_END ? uuid.slice(0, length) : undefined;
}

/** The same for all devices of one group. Undefined for a device that is not LVM's. */
export function groupIdOf({ uuid }: Pick<Device, 'uuid'>): string | undefined {
  return prefixOf(uuid, GROUP_END);
}

/** The same for all layers of one volume. Undefined for a device that is not LVM's. */
export function volumeIdOf({ uuid }: Pick<Device, 'uuid'>): string | undefined {
  return prefixOf(uuid, VOLUME_END);
}

/** What `volumeIdOf` gives for this volume's devices. */
export function volumeIdFor(group: VolumeGroup, volume: LogicalVolume): string {
  return `LVM-${(group.uuid + volume.uuid).replaceAll('-', '')}`;
}

/** The name of the volume's top device. */
export function deviceNameFor(group: VolumeGroup, volume: LogicalVolume): string {
  return [group.name, volume.name].map((name) => name.replaceAll('-', '--')).join('-');
}
