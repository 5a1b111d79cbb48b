import { attributeOf } from '../block-devices.js';
import type { Device } from '../devices.js';
import { ParseError } from '../faults.js';
import type { TargetKind } from './read/reader.js';
import { parseTargetList } from './read/tables.js';

export interface Integrity {
  readonly device: Device;
  /** Of all its integrity targets together. Undefined if it only stores the tags that the device above checks. */
  readonly mismatches: bigint | undefined;
}

/** The count of mismatches, which on older kernels is all that the status has. */
export function parseIntegrityStatus(status: string): bigint {
  const mismatches = /^(\d{1,19})(?: |$)/.exec(status)?.[1];
  if (mismatches === undefined) throw new ParseError('status of an integrity target', status);
  return BigInt(mismatches);
}

export const integrities: TargetKind<Integrity> = {
  types: ['integrity'],
  commands: ['status'],
  parse: ([reply], { device }) => {
    const targets = parseTargetList(reply!).targets.filter(({ type }) => type === 'integrity');
    if (targets.length === 0) return undefined;
    // Only a target that checks nothing itself offers its tags to the device above.
    if (Number(attributeOf(device.number, 'integrity/tag_size')) > 0) return { device, mismatches: undefined };
    return { device, mismatches: targets.reduce((sum, { parameters }) => sum + parseIntegrityStatus(parameters), 0n) };
  },
};
