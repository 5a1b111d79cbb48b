import { shortList } from './list.js';

export const REQUEST_BASED_METRIC = 'dmstats.request_based';

export const REQUEST_BASED_REMEDY =
  'use the histogram of the volume above, or set features "2 queue_mode bio" in multipath.conf and make the map again';

export function whyNoBins(devices: readonly string[]): string {
  const names = shortList(devices.toSorted());
  return `no latency histogram for ${names}: the kernel's bins are wrong on request-based multipath`;
}
