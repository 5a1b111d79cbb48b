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

export function flag(value: boolean | undefined): number | undefined {
  return value === undefined ? undefined : Number(value);
}
