import { BYTE_UNITS, bytesText, listed, byteUnitOf } from '../../output/format.js';
import { ctime } from '../../output/clock.js';
import type { Findings, Ranges, Ranking } from '../findings.js';
import { amountOf, type Measure } from '../measures.js';

/** If more of the requests than this were the only one in their area, the sample is too small to size a cache. */
const MOST_LONE_SHARE = 0.05;
/** Regions are read one after another, so they never quite agree under load. */
const NEARLY_ALL = 0.999;

/** The unit of each measure in a map, and the factor from an amount per microsecond to that unit. */
export const RATES: Readonly<Record<Measure, readonly [unit: string, factor: number]>> = {
  requests: ['requests/s', 1e6],
  reads: ['reads/s', 1e6],
  writes: ['writes/s', 1e6],
  bytes: ['KiB/s', 1e6],
  time: ['ms/s', 1],
};

/** Uses enough decimals to distinguish two offsets that are `areaSize` bytes apart. */
export function offsetText(bytes: number, areaSize: number, mostDecimals = 12): string {
  const power = byteUnitOf(bytes);
  const decimals = Math.min(Math.max(1, Math.ceil(Math.log10(1024 ** power / areaSize)) + 1), mostDecimals);
  return `${Number((bytes / 1024 ** power).toFixed(decimals))} ${BYTE_UNITS[power]}`;
}

export function percentText(share: number): string {
  return Number.isNaN(share) ? '-' : (100 * share).toFixed(1);
}

export function periodText({ from, to }: Ranking): string {
  return `${ctime(from)} to ${ctime(to)}`;
}

export function coveredBytes({ spots }: Ranking): number {
  return spots.reduce((sum, { length }) => sum + length, 0);
}

/** The sizes of the smallest and the largest area. */
export function areaSizeRange({ spots }: Ranking): [least: number, most: number] {
  let [least, most] = [Infinity, 0];
  for (const { length } of spots) [least, most] = [Math.min(least, length), Math.max(most, length)];
  return [least, most];
}

export function areasText(ranges: Ranges): string {
  const [least, most] = areaSizeRange(ranges);
  const size = `${bytesText(least) === bytesText(most) ? '' : 'up to '}${bytesText(most)}`;
  const [start, end] = [ranges.extent.start, ranges.extent.end].map((offset) => offsetText(offset, most));
  return `${ranges.spots.length} areas of ${size}, from ${start} to ${end}`;
}

/** Whether it was counted throughout, and had nothing. */
export function isIdle({ spots, endsEarly }: Ranking): boolean {
  return !endsEarly && spots.every(({ isComplete, amount }) => isComplete && amount === 0);
}

export function idleText({ measure }: Pick<Ranking, 'measure'>): string {
  return measure === 'reads' || measure === 'writes'
    ? `No ${measure}`
    : measure === 'time'
      ? 'No time counted'
      : 'No I/O';
}

function rankingNotes({ measure, spots, endsEarly }: Ranking, asked: Measure): string[] {
  const notes: string[] = [];
  if (measure !== asked) {
    const cause = asked === 'time' ? ', as on a part of request-based multipath' : '';
    notes.push(`Ranked by ${measure}, because there are no values of ${asked}${cause}.`);
  }
  if (endsEarly) notes.push('Its values end early: the regions were deleted, or the device or the agent fell silent.');
  if (spots.some(({ isComplete }) => !isComplete)) {
    notes.push('Some I/O is missing: samples were lost, counters went back, or regions came or went.');
  }
  return notes;
}

export function fileNotes(files: Ranking, { measure }: Findings): string[] {
  return rankingNotes(files, measure);
}

export function rangeNotes(ranges: Ranges, { measure }: Findings): string[] {
  const { spots, leftOut, seenShare } = ranges;
  const notes = rankingNotes(ranges, measure);
  if (ranges.isSuccessor) notes.push('These areas cut across earlier ones, so they are counted apart.');
  if (leftOut.length > 0) notes.push(`Left out for overlapping: ${listed(leftOut)}. -x region shows each region.`);
  if (seenShare < NEARLY_ALL)
    notes.push(`These areas saw ${percentText(seenShare)}% of the bytes that wider regions counted.`);

  // The share of requests that were alone in their areas estimates how many of the next would fall in a new one.
  const kind = ranges.measure === 'bytes' || ranges.measure === 'time' ? 'requests' : ranges.measure;
  const requests = spots.map(({ sums }) => amountOf(kind, sums) || 0);
  const loneShare = requests.filter((count) => count === 1).length / requests.reduce((sum, count) => sum + count, 0);
  if (loneShare > MOST_LONE_SHARE && requests.includes(0)) {
    notes.push(
      `${percentText(loneShare)}% of the requests were alone in their areas: a longer look may show larger caches.`,
    );
  }
  return notes;
}
