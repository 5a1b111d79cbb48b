/** The indexes of the thirteen counters in an area's values. The bins follow them. */
export const Counter = {
  reads: 0,
  readsMerged: 1,
  readSectors: 2,
  readTime: 3,
  writes: 4,
  writesMerged: 5,
  writeSectors: 6,
  writeTime: 7,
  inProgress: 8,
  busyTime: 9,
  queueTime: 10,
  readBusyTime: 11,
  writeBusyTime: 12,
} as const;
export const COUNTERS = 13;

export function isBusyTime(field: number): boolean {
  return field >= Counter.busyTime && field < COUNTERS;
}

export function isTime(field: number): boolean {
  return field === Counter.readTime || field === Counter.writeTime || isBusyTime(field);
}

/** A range of a device that the kernel counts, in equal areas. Lengths are in sectors. */
export interface Region {
  readonly id: number;
  readonly start: bigint;
  readonly length: bigint;
  readonly step: bigint;
  readonly areas: number;
  readonly programId: string;
  /** As the kernel's bytes. */
  readonly auxData: string;
  /** The unit of the region's times. */
  readonly tickNs: bigint;
  readonly boundsNs: readonly bigint[];
  /** One more than the bounds, or 0 without a histogram. */
  readonly bins: number;
}

/** Whether two listings can be of one region. Aux data may change during a region's life. */
export function isSameRegion(first: Region, second: Region): boolean {
  return (
    first.id === second.id &&
    first.start === second.start &&
    first.length === second.length &&
    first.step === second.step &&
    first.programId === second.programId &&
    first.tickNs === second.tickNs &&
    haveSameBounds(first, second)
  );
}

export function haveSameBounds(first: Region, second: Region): boolean {
  return first.bins === second.bins && first.boundsNs.every((bound, index) => bound === second.boundsNs[index]);
}

export function overlap(first: Region, second: Region): boolean {
  return first.start < second.start + second.length && second.start < first.start + first.length;
}
