import type { Command } from '../../advice/commands.js';
import type { PluginLevel } from '../output/plugin-status.js';

/** Every kind of finding, in the order in which those of one level are printed. */
export const FINDING_KINDS = [
  'pool-failed',
  'pool-needs-check',
  'pool-read-only',
  'pool-full',
  'no-paths',
  'suspended',
  'hung',
  'hole',
  'failed-leg',
  'failed-log',
  'cache-failed',
  'vdo-read-only',
  'vdo-full',
  'verity-corrupt',
  'snapshot-invalid',
  'missing-pv',
  'lost-path',
  'rebuild',
  'scrub-mismatches',
  'integrity-mismatches',
  'backing-space',
  'metadata-space',
  'data-space',
  'vdo-space',
  'snapshot-space',
  'vdo-recovering',
  'no-data',
] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];

/** The findings that make I/O to the devices above wait. */
export const BLOCKING: readonly FindingKind[] = ['suspended', 'hung', 'pool-full', 'no-paths'];

/** LVM passes through broken states between the steps of a command, for no longer than this. */
export const LVM_STEP_SECONDS = 3;

export interface Remedy {
  /** What to do, or what the command is for. */
  readonly advice: string;
  /** The next step alone, for root. */
  readonly command?: Command;
}

/** What a rule says of one device, of one volume group, or of the source as a whole. */
export interface Problem extends Remedy {
  readonly level: Exclude<PluginLevel, 'ok'>;
  readonly kind: FindingKind;
  /** The instance in the agent's metrics. */
  readonly device?: string;
  readonly group?: string;
  /** A few words, for the first line. */
  readonly summary: string;
  readonly cause: string;
  /** Whether ordinary work can cause this briefly, so that it needs a second sample to confirm it. */
  readonly mayBeTransient?: boolean;
  /** For how many seconds ordinary work can cause this, if that is known. */
  readonly settlesIn?: number;
}

/** In microseconds since the epoch. */
export interface Period {
  readonly first: number;
  readonly last: number;
}

export interface Finding extends Problem {
  /** The device without LVM's -tpool, or else the group. */
  readonly name?: string;
  /** GROUP/VOLUME, where the device is LVM's. */
  readonly volume?: string;
  /** The mount points of the device and of all devices stacked on it. */
  readonly mountPoints: readonly string[];
  /** The devices that hang because of this one. */
  readonly waiting: readonly string[];
  /** When it was seen, in a window of an archive. */
  readonly periods?: readonly Period[];
}

/** The same for one trouble at different times. */
export function keyOf({ kind, name, summary }: Finding): string {
  return `${kind} ${name ?? summary}`;
}
