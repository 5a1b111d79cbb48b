import { statSync } from 'node:fs';
import { attributeOf, devicesBelow } from '../../devmapper/block-devices.js';
import type { Device } from '../../devmapper/devices.js';
import { groupIdOf } from '../kernel-names.js';
import type { Settings } from '../settings.js';
import { blockDevices, contentOf, type BlockDevice } from './block-devices.js';

// Every command that makes or removes a physical volume rewrites this file.
const HINTS = '/run/lvm/hints';
const SECTORS_WRITTEN = 6;

export interface Candidate extends BlockDevice {
  /** Whether it is known to be a physical volume, and does not just need scanning to find out. */
  readonly isKnown: boolean;
  /** Changes whenever the device may have become a physical volume. */
  readonly version: string;
}

/** The devices on which active volumes lie, other than the layers of their own group. */
function underVolumes(devices: readonly Device[]): Set<string> {
  const groups = new Map(devices.map((device) => [device.number, groupIdOf(device)]));
  const numbers = new Set<string>();
  for (const [number, group] of groups) {
    if (group === undefined) continue;
    for (const below of devicesBelow(number)) if (groups.get(below) !== group) numbers.add(below);
  }
  return numbers;
}

/**
 * Chooses the devices that lvm may read. Left to itself it would ask every dm device for its status, which can hang,
 * and read every disk, which wakes it and shows in its counters.
 */
export class Candidates {
  private readonly bases = new WeakMap<readonly Device[], Set<string>>();
  private readonly physicalVolumes = new Set<string>();
  private readonly versions = new Map<string, string>();

  /** `isThorough` adds what is believed to be something else, for when a physical volume seems to be missing. */
  choose(devices: readonly Device[], settings: Settings, isThorough: boolean): Candidate[] {
    if (!this.bases.has(devices)) this.bases.set(devices, underVolumes(devices));
    const bases = this.bases.get(devices)!;
    const volumes = new Set(devices.filter((device) => groupIdOf(device)).map(({ number }) => number));
    const hints = settings.usesHints ? statSync(HINTS, { throwIfNoEntry: false })?.mtimeMs : undefined;
    return blockDevices().flatMap((device): Candidate | [] => {
      const { number, kilobytes } = device;
      if (volumes.has(number) && !settings.scansVolumes) return [];
      const isInUse = bases.has(number) || this.physicalVolumes.has(number);
      // A logical volume that holds a virtual machine's physical volume is not part of this host's LVM.
      if (volumes.has(number) && !isInUse && !isThorough) return [];
      const content = contentOf(device);
      const isKnown = isInUse || content === 'LVM2_member';
      if (!isKnown && content !== undefined && !isThorough) return [];
      const change = hints ?? attributeOf(number, 'stat')?.trim().split(/ +/)[SECTORS_WRITTEN];
      const version = `${attributeOf(number, 'diskseq')} ${kilobytes} ${change}`;
      return isKnown || isThorough || this.versions.get(number) !== version ? { ...device, isKnown, version } : [];
    });
  }

  /** Notes which of the devices that lvm has read were physical volumes. */
  learn(scanned: readonly Candidate[], found: ReadonlySet<string>): void {
    for (const { number, version } of scanned) {
      this.versions.set(number, version);
      if (found.has(number)) this.physicalVolumes.add(number);
      else this.physicalVolumes.delete(number);
    }
  }
}
