import { NotUnderstood } from './faults.js';
import { printable } from './names.js';

/** The places of the thirteen counters in an area's values. The bins follow them. */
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

// The kernel prints a program id and aux data as they were given, spaces and newlines included.
const NEXT_REGION = /\n(?=\d+: \d+\+\d+ \d+ )/;
const HEAD = /^(\d{1,10}): (\d{1,20})\+(\d{1,20}) (\d{1,20}) ([^ ]*) (.*)$/s;
const HISTOGRAM = ' histogram:';
const PRECISE = ' precise_timestamps';
const NS_PER_MS = 1_000_000n;
const NO_BOUNDS: readonly bigint[] = [];

function splitOptions(tail: string): { auxData: string; tickNs: bigint; bounds: readonly bigint[] } {
  let bounds = NO_BOUNDS;
  const at = tail.lastIndexOf(HISTOGRAM);
  const listed = at < 0 ? [] : tail.slice(at + HISTOGRAM.length).split(',');
  if (at >= 0 && listed.every((bound) => /^\d{1,20}$/.test(bound))) {
    [bounds, tail] = [listed.map(BigInt), tail.slice(0, at)];
  }
  const isPrecise = tail.endsWith(PRECISE);
  return { auxData: isPrecise ? tail.slice(0, -PRECISE.length) : tail, tickNs: isPrecise ? 1n : NS_PER_MS, bounds };
}

function parseRegion(line: string): Region {
  const fields = HEAD.exec(line);
  if (!fields) throw new NotUnderstood('list of regions', line);
  const [start, length, step] = fields.slice(2, 5).map(BigInt) as [bigint, bigint, bigint];
  const { auxData, tickNs, bounds } = splitOptions(fields[6]!);
  const isRising = bounds.every((bound, index) => bound > (bounds[index - 1] ?? 0n));
  if (length === 0n || step === 0n || (start | length | step) >> 64n !== 0n || !isRising) {
    throw new NotUnderstood('list of regions', line);
  }
  return {
    id: Number(fields[1]),
    start,
    length,
    step,
    areas: Number((length + step - 1n) / step),
    programId: printable(fields[5]!),
    auxData,
    tickNs,
    boundsNs: tickNs === 1n ? bounds : bounds.map((bound) => bound * tickNs),
    bins: bounds.length > 0 ? bounds.length + 1 : 0,
  };
}

/** Parses the reply to @stats_list. Throws NotUnderstood. */
export function parseRegionList(reply: string): Region[] {
  if (reply === '') return [];
  if (!reply.endsWith('\n')) throw new NotUnderstood('list of regions', reply);
  const regions = reply.slice(0, -1).split(NEXT_REGION).map(parseRegion);
  if (regions.some(({ id }, index) => id <= (regions[index - 1]?.id ?? -1))) {
    throw new NotUnderstood('list of regions', reply);
  }
  return regions;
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
