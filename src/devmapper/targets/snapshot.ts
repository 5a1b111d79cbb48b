import type { Device } from '../devices.js';
import type { TargetKind } from './read/reader.js';
import { fieldsOf, soleTarget } from './read/status-line.js';

export interface SnapshotUsage {
  readonly usedSectors: bigint;
  readonly totalSectors: bigint;
  readonly metadataSectors: bigint;
}

type BrokenState = 'invalid' | 'overflow' | 'merge_failed';

/** `usage` is undefined where the kernel's exception store does not report it. */
export type SnapshotStatus =
  { readonly state: 'active' | 'merging'; readonly usage: SnapshotUsage | undefined } | { readonly state: BrokenState };

export interface Snapshot {
  readonly device: Device;
  readonly sectors: bigint;
  readonly status: SnapshotStatus;
}

const TYPES = ['snapshot', 'snapshot-merge'];
// Newer kernels may add fields at the end.
const SNAPSHOT_STATUS = /^(\d{1,19})\/(\d{1,19}) (\d{1,19})(?: |$)/;
const BROKEN = new Map<string, BrokenState>([
  ['Invalid', 'invalid'],
  ['Overflow', 'overflow'],
  ['Merge failed', 'merge_failed'],
]);

export function parseSnapshotStatus(type: string, status: string): SnapshotStatus {
  const broken = BROKEN.get(status);
  if (broken) return { state: broken };
  const state = type === 'snapshot' ? 'active' : 'merging';
  if (status === 'Unknown') return { state, usage: undefined };
  const [used, total, metadata] = fieldsOf('snapshot', SNAPSHOT_STATUS, status).map(BigInt);
  return { state, usage: { usedSectors: used!, totalSectors: total!, metadataSectors: metadata! } };
}

export function isIntact(status: SnapshotStatus): status is Exclude<SnapshotStatus, { state: BrokenState }> {
  return status.state === 'active' || status.state === 'merging';
}

export const snapshots: TargetKind<Snapshot> = {
  types: TYPES,
  commands: ['status'],
  parse: ([reply], { device }) => {
    const target = soleTarget(reply!, ...TYPES);
    return target && { device, sectors: target.sectors, status: parseSnapshotStatus(target.type, target.parameters) };
  },
};
