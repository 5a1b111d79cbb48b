import { DeviceList, DeviceMapperUnavailable, type Device } from '../../devmapper/devices.js';
import type { Fault } from '../../devmapper/faults.js';
import { lvmNameOf } from '../../devmapper/names.js';
import { log, PcpError, shared, type Labels, type ReportFault, type Request } from '../../pmda/index.js';
import { configurationInForce } from './configuration/in-force.js';
import { isIncluded, type Configuration } from './configuration/rules.js';

// What a reading leaves of its time, for turning the values that did arrive into a reply.
const MARGIN_MS = 700;
const MAX_FAULTS_LOGGED = 10;

const list = new DeviceList();
const NO_DEVICES: readonly Device[] = [];

async function presentDevices(): Promise<readonly Device[]> {
  try {
    return await list.read();
  } catch (error) {
    if (!(error instanceof DeviceMapperUnavailable)) throw error;
    if (error.reason === 'not-root') throw new PcpError('PM_ERR_PERMISSION', error.message);
    log.warn(error.message);
    return NO_DEVICES;
  }
}

/** Those that the configuration excludes are here too. */
export const allDevicesFor: (request: Request) => Promise<readonly Device[]> = shared(presentDevices);

const selections = new WeakMap<readonly Device[], { configuration: Configuration; devices: readonly Device[] }>();

/** The same array for as long as the devices and the configuration are the same. */
export async function includedAmong(all: readonly Device[]): Promise<readonly Device[]> {
  const configuration = await configurationInForce();
  if (selections.get(all)?.configuration !== configuration) {
    selections.set(all, { configuration, devices: all.filter(({ name }) => isIncluded(configuration, name)) });
  }
  return selections.get(all)!.devices;
}

export async function devicesFor(request: Request): Promise<readonly Device[]> {
  return includedAmong(await allDevicesFor(request));
}

/** How long the kernel may take, in milliseconds. */
export function kernelPatience(request: Request): number {
  return Math.max(request.msLeft() - MARGIN_MS, request.msLeft() / 2);
}

export function reportFaults(faults: readonly Fault[], report: ReportFault): void {
  for (const { kind, message } of faults.slice(0, MAX_FAULTS_LOGGED)) report(kind, message);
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
