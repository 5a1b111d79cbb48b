import { readlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { attributeOf, kernelNameOf } from '../../block-devices.js';

// What sysfs says of a SCSI or NVMe path, by its MAJOR:MINOR. The kernel answers each of these attributes from memory.
// Other drivers use the same names for other things, so their attributes are not read.

export interface Product {
  readonly vendor: string;
  readonly name: string;
}

const OFFLINE_STATES = {
  scsi: ['offline', 'transport-offline', 'quiesce', 'cancel', 'deleted'],
  nvme: ['dead', 'deleting', 'deleting (no IO)'],
};

function linkOf(number: string, link: string): string | undefined {
  try {
    return basename(readlinkSync(`/sys/dev/block/${number}/${link}`));
  } catch {
    return undefined;
  }
}

function busOf(number: string): 'scsi' | 'nvme' | undefined {
  const bus = linkOf(number, 'device/subsystem');
  return bus === 'scsi' || bus === 'nvme' ? bus : undefined;
}

/** The device supplies these bytes, so unprintable ones are replaced. */
function inquiry(number: string, attribute: string): string | undefined {
  return attributeOf(number, attribute)
    ?.trim()
    .replace(/[^ -~]/g, '?');
}

export function productOf(number: string): Product | undefined {
  const bus = busOf(number);
  if (!bus) return undefined;
  const vendor = bus === 'nvme' ? 'NVME' : inquiry(number, 'device/vendor');
  const name = inquiry(number, 'device/model');
  return vendor && name ? { vendor, name } : undefined;
}

/** HOST:CHANNEL:TARGET:LUN, or the four numbers that multipath puts in their place for NVMe. */
export function busAddressOf(number: string): string | undefined {
  const bus = busOf(number);
  if (bus !== 'nvme') return bus && linkOf(number, 'device');
  const [, host, disk] = /^nvme(\d+)n(\d+)$/.exec(kernelNameOf(number) ?? '') ?? [];
  const parts = [host, attributeOf(number, 'device/cntlid'), disk, attributeOf(number, 'nsid')];
  return parts.includes(undefined) ? undefined : parts.join(':');
}

export function driverStateOf(number: string): 'running' | 'offline' | undefined {
  const bus = busOf(number);
  const state = bus && attributeOf(number, 'device/state');
  if (!bus || !state) return undefined;
  return OFFLINE_STATES[bus].includes(state) ? 'offline' : 'running';
}
