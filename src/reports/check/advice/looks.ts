// Where the right repair depends on what we cannot know, the advice says what to find out, and the command shows it.
import { command, ifPlain } from '../../../advice/commands.js';
import type { Remedy } from '../finding.js';
import type { Storage } from '../storage.js';

type DeviceLook = 'dmsetup info DEVICE' | 'dmsetup status --noflush DEVICE' | 'dmsetup table DEVICE';

/** Undefined for a name that a command cannot carry. The agent writes a byte that cannot be shown as /xNN. */
export function deviceOperand(device: string): string | undefined {
  return device.includes('/') ? undefined : ifPlain(device);
}

/** Shows all devices if it cannot name this one. */
export function lookAt(device: string, form: DeviceLook, advice: string): Remedy {
  return { advice, command: command(form, deviceOperand(device)) };
}

export function kernelLog(advice: string): Remedy {
  return { advice, command: command('dmesg --level err,warn') };
}

export function physicalVolumes(advice: string): Remedy {
  return { advice, command: command('pvs --readonly -o +pv_uuid,vg_uuid') };
}

/** Shows what the device is made of. */
export function layoutOf(storage: Storage, device: string, advice: string): Remedy {
  const group = storage.volumeOf(device)?.group;
  if (group === undefined) return lookAt(device, 'dmsetup table DEVICE', advice);
  const isCertain = storage.freeBytesIn(group) !== undefined && !storage.hasNamesake(group);
  return { advice, command: command('lvs --readonly -a -o +devices GROUP', isCertain ? group : undefined) };
}
