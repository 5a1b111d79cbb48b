import { constants } from 'node:os';
import { getSystemErrorName } from 'node:util';
import { Outcome, type NativeFault } from '../native/dm.js';
import type { Device } from './devices.js';

const EXCERPT_LENGTH = 200;

/** Why a device that exists has no values in a reading. */
export interface Fault {
  readonly device: Device;
  /** "skipped" means that the device was not queried, because the call would have blocked. */
  readonly kind: 'error' | 'timeout' | 'skipped';
  readonly message: string;
}

export class ParseError extends Error {
  constructor(what: string, reply: string) {
    super(`cannot understand the kernel's ${what}: ${JSON.stringify(reply.slice(0, EXCERPT_LENGTH))}`);
  }
}

export function deviceError(device: Device, error: unknown): Fault {
  return { device, kind: 'error', message: `${device.name}: ${(error as Error).message}` };
}

/** Undefined for a device that was removed, which is not an error. */
export function faultFromOutcome(device: Device, { outcome, text }: Omit<NativeFault, 'index'>): Fault | undefined {
  if (outcome === constants.errno.ENXIO) return undefined;
  if (outcome === Outcome.timedOut) {
    return { device, kind: 'timeout', message: `${device.name}: no answer in time; is a device below it suspended?` };
  }
  if (outcome === Outcome.parseError) return deviceError(device, new ParseError('reply', text));
  if (outcome === Outcome.regionsChanged) return deviceError(device, new Error('its regions changed at every attempt'));
  return deviceError(device, new Error(`the kernel answered ${getSystemErrorName(-outcome)}`));
}
