import { constants } from 'node:os';
import { dm, type DeviceAddress } from '../native/dm.js';
import { attributeOf } from './block-devices.js';
import { printable } from './names.js';
import { sameElements } from './same-elements.js';

export interface Device extends DeviceAddress {
  /** MAJOR:MINOR */
  readonly number: string;
  readonly name: string;
  readonly uuid: string;
  /** The same object before and after the device is renamed. */
  readonly identity: object;
  /** Whether it was ever listed under another name. */
  readonly wasRenamed?: boolean;
}

export class DeviceMapperUnavailable extends Error {
  constructor(readonly reason: 'no-driver' | 'not-root') {
    super(
      reason === 'no-driver'
        ? 'this kernel has no device-mapper loaded: run "modprobe dm-mod"'
        : 'only root may ask device-mapper: run as root',
    );
  }
}

interface ListEntry {
  readonly device: Device;
  readonly kernelUuid: string;
  readonly events: number;
}

function parseEntry(fields: readonly string[], before: ListEntry | undefined): ListEntry {
  const events = Number(fields[1]);
  if (before && before.device.kernelName === fields[2] && before.kernelUuid === fields[3]) {
    return before.events === events ? before : { ...before, events };
  }
  const [number, , kernelName, kernelUuid] = fields.map(copyOfSlice) as [string, string, string, string];
  // A rename raises the event count. A new device that took over the number starts again from 0.
  const isRenamed = before?.kernelUuid ? before.kernelUuid === kernelUuid : before && events > before.events;
  const [major, minor] = number.split(':').map(Number) as [number, number];
  const identity = isRenamed ? before!.device.identity : {};
  const device = {
    number,
    major,
    minor,
    kernelName,
    name: printable(kernelName),
    uuid: printable(kernelUuid),
    identity,
    wasRenamed: isRenamed,
  };
  return { device, kernelUuid, events };
}

async function listFields(): Promise<string> {
  try {
    return await dm.listDevices();
  } catch (error) {
    const { errno } = error as { errno?: number };
    if (errno === constants.errno.ENODEV) throw new DeviceMapperUnavailable('no-driver');
    if (errno === constants.errno.EACCES || errno === constants.errno.EPERM) {
      throw new DeviceMapperUnavailable('not-root');
    }
    throw error;
  }
}

/** Changes with each device-mapper event. Errors are ignored, because listing the devices reports the same one. */
export function eventEpoch(): number | undefined {
  try {
    return dm.eventEpoch();
  } catch {
    return undefined;
  }
}

/** Lists the kernel's devices. A device, and the list, stay the same object for as long as they do not change. */
export class DeviceList {
  private fields = '';
  private entries = new Map<string, ListEntry>();
  private devices: readonly Device[] = [];
  private epoch: number | undefined;

  /** The last list that was read, if it was current at this event epoch. */
  knownAt(epoch: number): readonly Device[] | undefined {
    return epoch === this.epoch ? this.devices : undefined;
  }

  /** Asks for the list only if the kernel has signalled a change since the last one. */
  async read(): Promise<readonly Device[]> {
    const epoch = eventEpoch();
    if (epoch !== undefined && epoch === this.epoch) return this.devices;
    const text = await listFields();
    this.epoch = epoch;
    if (text === this.fields) return this.devices;
    const fields = text.split('\0');
    const entries = new Map<string, ListEntry>();
    for (let at = 0; at + 4 < fields.length; at += 4) {
      entries.set(fields[at]!, parseEntry(fields.slice(at, at + 4), this.entries.get(fields[at]!)));
    }
    const devices = Array.from(entries.values(), ({ device }) => device);
    if (!sameElements(devices, this.devices)) this.devices = devices;
    [this.fields, this.entries] = [text, entries];
    return this.devices;
  }
}

/** A V8 slice keeps its whole parent string alive, so without a copy each name would retain the full device list. */
export function copyOfSlice(slice: string): string {
  return Buffer.from(slice, 'latin1').toString('latin1');
}

/** Resolves at the first load, rename, removal or event of any device after this call. */
export async function nextDeviceEvent(): Promise<void> {
  await dm.nextEvent();
}

/** The device's length in sectors: 0 without a table, and undefined once it is gone. Never waits for a disk. */
export function sectorsOf(device: Device): bigint | undefined {
  const size = attributeOf(device.number, 'size');
  return size === undefined ? undefined : BigInt(size);
}
