import { SECTOR_BYTES } from '../../../devmapper/block-devices.js';

// Each gives undefined for undefined, so that what is unknown has no value.

export function bytes(sectors: bigint | undefined): bigint | undefined {
  return sectors === undefined ? undefined : sectors * SECTOR_BYTES;
}

export function kilobytes(sectors: bigint | undefined): bigint | undefined {
  return sectors === undefined ? undefined : sectors >> 1n;
}

export function ratio(part: bigint | undefined, whole: bigint | undefined): number | undefined {
  return part === undefined || !whole ? undefined : Number(part) / Number(whole);
}

export function percent(part: bigint | undefined, whole: bigint | undefined): number | undefined {
  return ratio(part === undefined ? undefined : part * 100n, whole);
}

export const HEALTH_SCALE =
  '0 is sound, 1 out of data space, 2 read-only metadata, 3 metadata that needs a check, and 4 failed. ' +
  'Where several hold, the highest.';

/** On the HEALTH_SCALE. A target that has failed has no status. */
export function healthOf(status?: { needsCheck: boolean; readOnly: boolean; outOfDataSpace?: boolean }): number {
  if (!status) return 4;
  return status.needsCheck ? 3 : status.readOnly ? 2 : Number(status.outOfDataSpace === true);
}
