import type { Statuses } from '../../native/dm.js';
import type { Device } from '../devices.js';
import type { TargetKind } from './reader.js';
import { hasFailed, parseStatus, soleTarget } from './status.js';

export type CacheStatus = Statuses['cache'];

export interface Cache {
  readonly device: Device;
  readonly sectors: bigint;
  /** Undefined once the cache has failed. */
  readonly status: CacheStatus | undefined;
}

const CACHE_STATUS =
  /^\d{1,9} \d+\/\d+ \d{1,9} \d+\/\d+( \d+){7} \d( [a-z]\w*)* \d( [a-z]\w* \d+)* [a-z][\w-]* \d\d?( [\w-]+)*$/;

export function parseCacheStatus(status: string): CacheStatus | undefined {
  return hasFailed(status) ? undefined : parseStatus('cache', CACHE_STATUS, status);
}

export const caches: TargetKind<Cache> = {
  types: ['cache'],
  asks: ['status'],
  parse: ([reply], { device }) => {
    const target = soleTarget(reply!, 'cache');
    return target && { device, sectors: target.sectors, status: parseCacheStatus(target.parameters) };
  },
};
