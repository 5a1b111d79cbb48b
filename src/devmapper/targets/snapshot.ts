import type { Statuses } from '../../native/dm.js';
import type { Device } from '../devices.js';
import type { TargetKind } from './reader.js';
import { parseStatus, soleTarget } from './status.js';

export interface SnapshotStatus {
  readonly state: 'active' | 'merging' | 'invalid' | 'overflow' | 'merge_failed';
  /** Undefined once the snapshot is broken, and where the kernel does not know it. */
  readonly usage?: Statuses['snapshot'];
}

export interface Snapshot extends SnapshotStatus {
  readonly device: Device;
  readonly sectors: bigint;
}

const TYPES = ['snapshot', 'snapshot-merge'];
const BROKEN = new Map<string, SnapshotStatus['state']>([
  ['Invalid', 'invalid'],
  ['Overflow', 'overflow'],
  ['Merge failed', 'merge_failed'],
]);

export function parseSnapshotStatus(type: string, status: string): SnapshotStatus {
  const broken = BROKEN.get(status);
  if (broken) return { state: broken };
  const state = type === 'snapshot' ? 'active' : 'merging';
  return status === 'Unknown' ? { state } : { state, usage: parseStatus('snapshot', /^\d+\/\d+ \d+$/, status) };
}

export const snapshots: TargetKind<Snapshot> = {
  types: TYPES,
  asks: ['status'],
  parse: ([reply], { device }) => {
    const target = soleTarget(reply!, ...TYPES);
    return target && { device, sectors: target.sectors, ...parseSnapshotStatus(target.type, target.parameters) };
  },
};
