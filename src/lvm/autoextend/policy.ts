import type { LogicalVolume, VolumeGroup } from '../report/model.js';

export interface Policy {
  /** The percent in use above which the store is extended. 100 is never. */
  readonly threshold: number;
  /** By how much of its size. */
  readonly percent: number;
}

const STORE_KINDS = ['thin-pool', 'snapshot', 'vdo-pool'] as const;

/** The kinds of volume that dmeventd can extend. */
export type StoreKind = (typeof STORE_KINDS)[number];
export type Policies = Readonly<Record<StoreKind, Policy | undefined>>;

export function storeKindOf({ kind }: LogicalVolume): StoreKind | undefined {
  return STORE_KINDS.find((known) => known === kind);
}

/** The profile that has the volume's policy, or "" for lvm.conf. A volume's profile hides all of its group's. */
export function profileOf(group: VolumeGroup, volume: LogicalVolume): string {
  const kind = storeKindOf(volume);
  return kind === undefined || kind === 'snapshot' ? '' : (volume.profile ?? group.profile ?? '');
}
