import type { Storage } from './storage.js';

export const SPACES = ['data', 'metadata', 'snapshot', 'vdo'] as const;
export type Space = (typeof SPACES)[number];

/** LVM gives a pool's metadata at most 15.81 GiB, or 15.88 in later versions. */
export const MOST_METADATA_BYTES: number = 15.8 * 2 ** 30;

/** The metrics for what is used and what there is, and their unit in bytes where that is known. */
const SOURCES: Record<Space, readonly (readonly [used: string, total: string, unit?: number])[]> = {
  data: [
    ['dmthin.pool.data.used_bytes', 'dmthin.pool.data.total_bytes', 1],
    ['dmthin.pool.data.used', 'dmthin.pool.data.total'],
  ],
  metadata: [
    ['dmthin.pool.metadata.used_bytes', 'dmthin.pool.metadata.total_bytes', 1],
    ['dmthin.pool.metadata.used', 'dmthin.pool.metadata.total', 4096],
  ],
  snapshot: [['dmsnapshot.used_bytes', 'dmsnapshot.total_bytes', 1]],
  vdo: [['vdo.dev.used', 'vdo.dev.capacity', 1024]],
};
export const NOUNS: Record<Space, string> = {
  data: 'data',
  metadata: 'metadata',
  snapshot: 'snapshot',
  vdo: 'physical',
};

export interface Usage {
  readonly device: string;
  readonly space: Space;
  readonly percent: number;
  readonly totalBytes: number | undefined;
}

export function usageOf({ values }: Storage, space: Space, device: string): Usage | undefined {
  for (const [usedMetric, totalMetric, unit] of SOURCES[space]) {
    const [used, total] = [values.number(usedMetric, device), values.number(totalMetric, device)];
    if (used === undefined || !total) continue;
    return { device, space, percent: (100 * used) / total, totalBytes: unit && total * unit };
  }
  return undefined;
}

export function usages(storage: Storage): Usage[] {
  return SPACES.flatMap((space) => {
    const devices = storage.values.instances(...SOURCES[space].map(([used]) => used));
    return devices.flatMap((device) => usageOf(storage, space, device) ?? []);
  });
}

export function isAtMaximumSize({ space, totalBytes = 0 }: Usage): boolean {
  return space === 'metadata' && totalBytes >= MOST_METADATA_BYTES;
}
