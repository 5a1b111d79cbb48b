import type { CacheStatus } from '../../../devmapper/targets/cache.js';
import type { PoolStatus } from '../../../devmapper/targets/thin.js';

export const HEALTH_SCALE =
  '0 is sound, 1 out of data space, 2 read-only metadata, 3 metadata that needs a check, and 4 failed. ' +
  'Where several hold, the highest.';

const HEALTH_BY_MODE = { rw: 0, out_of_data_space: 1, ro: 2 } as const;

/** A number on the HEALTH_SCALE, or undefined where the status is unknown. */
export function healthOf(status: PoolStatus | CacheStatus): number | undefined {
  switch (status.state) {
    case 'working':
      return status.needsCheck ? 3 : HEALTH_BY_MODE[status.mode];
    case 'failed':
      return 4;
    case 'unknown':
      return undefined;
  }
}
