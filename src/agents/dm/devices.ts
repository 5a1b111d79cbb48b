import { DeviceList, DeviceMapperUnavailable, type Device } from '../../devmapper/devices.js';
import type { Fault } from '../../devmapper/faults.js';
import { lvmNameOf } from '../../devmapper/names.js';
import { log, PcpError, shared, type Labels, type ReportFault, type Request } from '../../pmda/index.js';
import { configurationInForce, currentConfiguration } from './configuration/current.js';
import { isIncluded, type Configuration } from './configuration/rules.js';
import { adaptToSize } from './v8-flags.js';

// Reserved from a request's deadline for building the reply.
const MARGIN_MS = 700;
const MAX_FAULTS_LOGGED = 10;

export const deviceList: DeviceList = new DeviceList();
const NO_DEVICES: readonly Device[] = [];

export async function presentDevices(): Promise<readonly Device[]> {
  try {
    const devices = await deviceList.read();
    adaptToSize('devices', devices.length);
    return devices;
  } catch (error) {
    if (!(error instanceof DeviceMapperUnavailable)) throw error;
    if (error.reason === 'not-root') throw new PcpError('PM_ERR_PERMISSION', error.message);
    log.warn(error.message);
    return NO_DEVICES;
  }
}

/** Includes the devices that the configuration excludes. */
export const allDevicesFor: (request: Request) => Promise<readonly Device[]> = shared(presentDevices);

const selections = new WeakMap<readonly Device[], { configuration: Configuration; devices: readonly Device[] }>();

/** The same array for as long as the devices and the configuration are the same. */
export async function includedAmong(all: readonly Device[]): Promise<readonly Device[]> {
  const configuration = await currentConfiguration();
  if (selections.get(all)?.configuration !== configuration) {
    selections.set(all, { configuration, devices: all.filter(({ name }) => isIncluded(configuration, name)) });
  }
  return selections.get(all)!.devices;
}

/** Whether these are known to be the included devices at this event epoch, under the configuration now in force. */
export function areIncludedAt(epoch: number, devices: readonly Device[]): boolean {
  const all = deviceList.knownAt(epoch);
  const selection = all && selections.get(all);
  return selection?.devices === devices && selection.configuration === configurationInForce();
}

export async function devicesFor(request: Request): Promise<readonly Device[]> {
  return includedAmong(await allDevicesFor(request));
}

/** How long the kernel may take, in milliseconds. */
export function kernelTimeoutMs(request: Request): number {
  return Math.max(request.msLeft() - MARGIN_MS, request.msLeft() / 2);
}

export function reportFaults(faults: readonly Fault[], report: ReportFault): void {
  for (const { kind, message } of faults.slice(0, MAX_FAULTS_LOGGED))
    report(kind === 'error' ? kind : 'timeout', message);
}

export function deviceLabels(device: Device): Labels {
  const lvm = lvmNameOf(device);
  return {
    device_name: device.name,
    device_number: device.number,
    uuid: device.uuid || undefined,
    vg_name: lvm?.volumeGroup,
    lv_name: lvm?.logicalVolume,
    lv_layer: lvm?.layer,
  };
}
