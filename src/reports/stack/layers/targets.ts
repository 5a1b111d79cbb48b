import type { Device } from '../topology.js';

// What each type of target does with a request.

/** These targets only change a request's address, so it cannot wait in them. */
const REMAPS = ['linear', 'striped', 'unstriped', 'switch', 'part', 'thin-pool'];
/** These targets send each request down once, and make none of their own. */
const FORWARDS = [...REMAPS, 'multipath', 'crypt', 'delay', 'flakey', 'dust'];
const COPIES = ['mirror', 'raid'];
const CACHES = ['cache', 'writecache', 'vdo'];
/** These targets count a request as in flight, and time it for a precise region, only once they pass it on. */
const LATE = ['crypt', 'thin', 'delay'];

const LVM_METADATA = /_(tmeta|cmeta|imeta|mlog|rmeta_\d+)$/;
/** An array's metadata device is smaller than a leg by more than this factor. */
const LEG_SIZES_PER_METADATA = 4;

const isAll = (types: readonly string[], { kind }: Device): boolean =>
  kind.split(',').every((type) => types.includes(type));
const isAny = (types: readonly string[], { kind }: Device): boolean =>
  kind.split(',').some((type) => types.includes(type));

export const onlyRemaps = (device: Device): boolean => isAll(REMAPS, device);
export const onlyForwards = (device: Device): boolean => isAll(FORWARDS, device);
export const keepsCopies = (device: Device): boolean => isAny(COPIES, device);
export const isCache = (device: Device): boolean => isAny(CACHES, device);
export const countsLate = (device: Device): boolean => isAny(LATE, device);

/** The lower devices that hold only metadata. `kibOf` gives the KiB that a device transferred. */
export function metadataAmong(device: Device, lowers: readonly Device[], kibOf: (device: Device) => number): Device[] {
  if (lowers.length < 2) return [];
  const named = lowers.filter(({ name }) => LVM_METADATA.test(name));
  if (named.length > 0) return named.length < lowers.length ? named : [];
  const largest = Math.max(...lowers.map(({ sizeBytes }) => sizeBytes));
  if (keepsCopies(device)) return lowers.filter(({ sizeBytes }) => sizeBytes * LEG_SIZES_PER_METADATA < largest);
  if (device.kind !== 'thin-pool') return [];
  // The data device is at least as large as the pool, and transfers about as much as the pool does.
  const tooSmall = lowers.filter(({ sizeBytes }) => sizeBytes < device.sizeBytes);
  if (tooSmall.length === 1) return tooSmall;
  const distance = (lower: Device): number => Math.abs(kibOf(lower) - kibOf(device));
  return lowers.toSorted((one, other) => distance(one) - distance(other)).slice(1);
}
