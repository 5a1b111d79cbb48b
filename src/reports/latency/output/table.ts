import { rangeText } from '../../output/latency-range.js';
import { visible } from '../../../text/visible.js';
import { ctime, isoTime, SECOND } from '../../output/clock.js';
import { print } from '../../output/print.js';
import { recordWriter, type Field } from '../../output/records.js';
import { countOf, percentile, PERCENTILES, type Range } from '../../source/histograms/percentiles.js';
import type { Period } from '../periods/periods.js';
import type { LatencyCounts } from '../../source/histograms/latency-counts.js';

const PERIODS_PER_HEADING = 24;
const TIME_WIDTH = 24;
const NAME_WIDTH = 12;
const COUNT_WIDTH = 10;
const RANGE_WIDTH = 12;

export interface TableStyle {
  readonly hasTimes: boolean;
  readonly hasHeadings: boolean;
  readonly dropsIdle: boolean;
}

export function isIdle({ histograms }: LatencyCounts): boolean {
  return histograms.length > 0 && countOf(histograms) === 0;
}

function rowsOf({ latencies }: Period, dropsIdle: boolean): [string, LatencyCounts][] {
  return [...latencies]
    .filter(([, latency]) => !dropsIdle || !isIdle(latency))
    .sort((first, second) => (first[0] < second[0] ? -1 : 1));
}

function across(lead: string, count: string, ranges: readonly string[]): string {
  return `${lead} ${count.padStart(COUNT_WIDTH)}${ranges.map((text) => ` ${text.padStart(RANGE_WIDTH)}`).join('')}\n`;
}

const rangeCells = new Map<number, Map<number, string>>();

function rangeCell(range: Range): string {
  let cells = rangeCells.get(range.lowerNs);
  if (!cells) rangeCells.set(range.lowerNs, (cells = new Map<number, string>()));
  let cell = cells.get(range.upperNs);
  if (!cell) cells.set(range.upperNs, (cell = ` ${rangeText(range).padStart(RANGE_WIDTH)}`));
  return cell;
}

function lineOf(lead: string, { histograms, isComplete }: LatencyCounts): string {
  const count = countOf(histograms);
  const countText = histograms.length === 0 ? '?' : `${count}${isComplete ? '' : '+'}`;
  if (count === 0)
    return across(
      lead,
      countText,
      PERCENTILES.map(() => (histograms.length > 0 ? '-' : '?')),
    );
  let line = `${lead} ${countText.padStart(COUNT_WIDTH)}`;
  for (const { perMille } of PERCENTILES) line += rangeCell(percentile(histograms, perMille, count)!);
  return `${line}\n`;
}

export async function writeText(periods: AsyncIterable<Period>, style: TableStyle): Promise<void> {
  const headings = PERCENTILES.map(({ heading }) => heading);
  const [headingStamp, headingName] = style.hasTimes
    ? ['# Timestamp'.padEnd(TIME_WIDTH + 1), 'Device']
    : ['', '# Device'];
  let [written, width] = [0, NAME_WIDTH];
  for await (const period of periods) {
    const rows = rowsOf(period, style.dropsIdle).map(([name, latency]) => [visible(name), latency] as const);
    for (const [name] of rows) width = Math.max(width, name.length);
    const isHeadingDue = style.hasHeadings && written++ % PERIODS_PER_HEADING === 0;
    const heading = isHeadingDue ? across(headingStamp + headingName.padEnd(width), 'count', headings) : '';
    const stamp = style.hasTimes ? `${ctime(period.to)} ` : '';
    print(heading + rows.map(([name, latency]) => lineOf(stamp + name.padEnd(width), latency)).join(''));
  }
}

function fieldsOf({ histograms, isComplete }: LatencyCounts): Field[] {
  const bounds = PERCENTILES.flatMap(({ perMille }) => {
    const range = percentile(histograms, perMille);
    return [range?.lowerNs, range?.upperNs === Infinity ? undefined : range?.upperNs];
  });
  return [histograms.length > 0 ? countOf(histograms) : undefined, isComplete, ...bounds];
}

export async function writeRecords(
  periods: AsyncIterable<Period>,
  format: 'csv' | 'json',
  dropsIdle: boolean,
): Promise<void> {
  const bounds = PERCENTILES.flatMap(({ key }) => [`${key}_lower_ns`, `${key}_upper_ns`]);
  const writer = recordWriter(format, ['time', 'seconds', 'device', 'count', 'complete', ...bounds]);
  try {
    for await (const period of periods) {
      const when = [isoTime(period.to), (period.to - period.from) / SECOND];
      writer.write(rowsOf(period, dropsIdle).map(([name, latency]) => [...when, name, ...fieldsOf(latency)]));
    }
  } finally {
    writer.end();
  }
}
