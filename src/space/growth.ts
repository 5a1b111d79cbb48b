// When LVM and Stratis extend a store. The agent and the reports go by the same rules.

const [MIB, GIB] = [2 ** 20, 2 ** 30];
/** dmeventd acts each time that the percent in use passes a multiple of this. */
const DMEVENTD_STEP = 5;
/** stratisd extends a pool whenever this much is left. */
const STRATIS_LOW_WATER = 15 * GIB;

/** LVM makes no thin volume or snapshot once the free metadata is down to both of these. */
export const LEAST_FREE_METADATA = { percent: 25, bytes: 4 * MIB } as const;

export interface Fullness {
  readonly percent: number | undefined;
  /** Given only for a pool's metadata. */
  readonly metadataBytes?: number;
}

/** The percent of a pool's metadata from which LVM refuses new volumes. */
export function metadataLimit(totalBytes: number): number {
  return 100 - Math.min(LEAST_FREE_METADATA.percent, (100 * LEAST_FREE_METADATA.bytes) / totalBytes);
}

/** Whether dmeventd should have extended the store by now, given its autoextend threshold. */
export function isOverdue({ percent = 0, metadataBytes }: Fullness, threshold: number): boolean {
  const limit = metadataBytes === undefined ? threshold : Math.min(threshold, metadataLimit(metadataBytes));
  return percent > limit + DMEVENTD_STEP;
}

export function isStratisPool(device: string): boolean {
  return /^stratis-\d+-private-.+-thinpool-pool$/.test(device);
}

/** Whether it is a Stratis pool that has kept up with its use, however full that leaves it. */
export function growsOnDemand(device: string, freeBytes: number): boolean {
  return isStratisPool(device) && freeBytes >= STRATIS_LOW_WATER;
}
