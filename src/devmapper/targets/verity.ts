import type { Device } from '../devices.js';
import { ParseError } from '../faults.js';
import type { TargetKind } from './read/reader.js';
import { parseTargetList } from './read/tables.js';

export type VerityStatus = { readonly state: 'verified' } | { readonly state: 'corrupt' };

export interface Verity {
  readonly device: Device;
  /** Corrupt if a block of any of its verity targets has failed its hash. */
  readonly status: VerityStatus;
}

export function parseVerityStatus(status: string): VerityStatus {
  const letter = /^([VC])(?: |$)/.exec(status)?.[1];
  if (letter === undefined) throw new ParseError('status of a verity target', status);
  return { state: letter === 'C' ? 'corrupt' : 'verified' };
}

export const verities: TargetKind<Verity> = {
  types: ['verity'],
  commands: ['status'],
  parse: ([reply], { device }) => {
    const targets = parseTargetList(reply!).targets.filter(({ type }) => type === 'verity');
    if (targets.length === 0) return undefined;
    const isCorrupt = targets.some(({ parameters }) => parseVerityStatus(parameters).state === 'corrupt');
    return { device, status: { state: isCorrupt ? 'corrupt' : 'verified' } };
  },
};
