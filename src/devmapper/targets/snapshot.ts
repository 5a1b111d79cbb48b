import type { Device } from '../devices.js';
import type { TargetKind } from './read/reader.js';
import { fieldsOf, soleTarget } from './read/status-line.js';
import { leadingDevices, type Table, type Tables } from './read/tables.js';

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
  /** Whether a write to it or to its origin can take more of its store. */
  readonly isWritable: boolean;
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

/** While LVM merges a snapshot into its origin, the snapshot's own device maps to errors. */
export function isBeingMerged({ uuid }: Device, { byNumber }: Tables): boolean {
  const stores = [...byNumber.values()].flatMap((table) => leadingDevices(table, 'snapshot-merge', 2).slice(1));
  return stores.some((number) => byNumber.get(number)?.device.uuid === `${uuid}-cow`);
}

const writtenOrigins = new WeakMap<Tables, ReadonlySet<string>>();

function isWritable(table: Table, tables: Tables): boolean {
  if (!writtenOrigins.has(tables)) {
    // A merge writes to the origin even if that is read-only.
    const origins = [...tables.byNumber.values()].flatMap((each) => [
      ...(each.readOnly ? [] : leadingDevices(each, 'snapshot-origin', 1)),
      ...leadingDevices(each, 'snapshot-merge', 1),
    ]);
    writtenOrigins.set(tables, new Set(origins));
  }
  return leadingDevices(table, 'snapshot', 1).some(
    (origin) => !table.readOnly || writtenOrigins.get(tables)!.has(origin),
  );
}

export const snapshots: TargetKind<Snapshot> = {
  types: TYPES,
  commands: ['status'],
  parse: ([reply], table, tables) => {
    const target = soleTarget(reply!, ...TYPES);
    if (!target) return undefined;
    const status = parseSnapshotStatus(target.type, target.parameters);
    return { device: table.device, sectors: target.sectors, status, isWritable: isWritable(table, tables) };
  },
};
