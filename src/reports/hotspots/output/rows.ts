import { isoTime, SECOND } from '../../output/clock.js';
import { recordWriter, type Field } from '../../output/records.js';
import { CACHE_PERCENTS, type Cache } from '../cache-size.js';
import type { Findings, Ranking } from '../findings.js';
import { KILOBYTES, NANOSECONDS, REQUESTS } from '../measures.js';
import type { Selection } from './tables.js';

const ROWS_AT_ONCE = 2000;
const KEYS = [
  ...['time', 'seconds', 'kind', 'device', 'name', 'rank', 'start_bytes', 'length_bytes'],
  ...['reads', 'writes', 'read_bytes', 'write_bytes', 'read_ms', 'write_ms', 'by', 'share', 'complete'],
  ...CACHE_PERCENTS.map((percent) => `cache_${percent}_bytes`),
];

function rowsOf(kind: string, ranking: Ranking, caches: readonly Cache[], { top, dropsIdle }: Selection): Field[][] {
  const { from, to, measure, spots, total } = ranking;
  const [time, seconds] = [isoTime(to), (to - from) / SECOND];
  const cacheSizes = CACHE_PERCENTS.map((_, index) => caches[index]?.bytes);
  const shown = spots.filter(({ amount }) => !dropsIdle || amount !== 0).slice(0, top);
  return shown.map(({ name, device, start, length, sums, amount, isComplete }, index) => [
    ...[time, seconds, kind, device, name, index + 1, start, length],
    ...[sums[REQUESTS], sums[REQUESTS + 1], sums[KILOBYTES]! * 1024, sums[KILOBYTES + 1]! * 1024],
    ...[sums[NANOSECONDS]! / 1e6, sums[NANOSECONDS + 1]! / 1e6, measure, amount / total, isComplete],
    ...cacheSizes,
  ]);
}

/** Returns how many rows there were. */
export function writeRows(format: 'csv' | 'json', { devices, files }: Findings, selection: Selection): number {
  const writer = recordWriter(format, KEYS);
  let count = 0;
  const write = (rows: readonly Field[][]): void => {
    for (let at = 0; at < rows.length; at += ROWS_AT_ONCE) writer.write(rows.slice(at, at + ROWS_AT_ONCE));
    count += rows.length;
  };
  try {
    for (const ranges of devices) write(rowsOf('range', ranges, ranges.caches, selection));
    if (files) write(rowsOf('file', files, [], selection));
  } finally {
    writer.end();
  }
  return count;
}
