import { DeviceList, DeviceMapperUnavailable, type Device } from '../../devmapper/devices.js';
import type { Fault } from '../../devmapper/faults.js';
import { lvmNameOf } from '../../devmapper/names.js';
import { log, PcpError, shared, type Labels, type ReportFault, type Request } from '../../pmda/index.js';

// What a reading leaves of its time, for turning the values that did arrive into a reply.
const MARGIN_MS = 700;
const MAX_FAULTS_LOGGED = 10;

const list = new DeviceList();
const NO_DEVICES: readonly Device[] = [];

export async function presentDevices(): Promise<readonly Device[]> {
  try {
    return await list.read();
  } catch (error) {
    if (!(error instanceof DeviceMapperUnavailable)) throw error;
    if (error.reason === 'not-root') throw new PcpError('PM_ERR_PERMISSION', error.message);
    log.warn(error.message);
    return NO_DEVICES;
  }
}

export const devicesFor: (request: Request) => Promise<readonly Device[]> = shared(presentDevices);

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
