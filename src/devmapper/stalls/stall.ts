import { nameOf } from '../block-devices.js';

/** Why I/O to a device could wait without end. */
export interface Stall {
  readonly kind: 'suspended' | 'full' | 'pathless' | 'silent' | 'failed-mirror';
  /** MAJOR:MINOR of the device at fault, which may lie below the one that was asked about. */
  readonly number: string;
}

const DESCRIPTIONS: Record<Stall['kind'], string> = {
  suspended: 'is suspended',
  full: 'is full',
  pathless: 'has no working path',
  silent: 'does not answer',
  'failed-mirror': 'holds its writes until its failed leg is repaired',
};

export function describeStall({ kind, number }: Stall): string {
  return `${nameOf(number)} ${DESCRIPTIONS[kind]}`;
}
