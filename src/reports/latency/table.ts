import { visible } from '../../text/visible.js';
import { formatNanoseconds } from '../bins.js';
import { ctime, isoTime, SECOND } from '../clock.js';
import { print } from '../output.js';
import { recordWriter, type Field } from '../records.js';
import { countOf, percentile, PERCENTILES, type Range } from './percentiles.js';
import type { Period, Tally } from './periods.js';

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

export function rangeText({ lowerNs, upperNs }: Range): string {
  if (upperNs === Infinity) return `>=${formatNanoseconds(lowerNs)}`;
  return `${lowerNs === 0 ? '<' : `${formatNanoseconds(lowerNs)}-`}${formatNanoseconds(upperNs)}`;
}

function rowsOf({ tallies }: Period, dropsIdle: boolean): [string, Tally][] {
  return [...tallies]
    .filter(([, { histograms }]) => !dropsIdle || histograms.length === 0 || countOf(histograms) > 0)
    .sort(([first], [second]) => (first < second ? -1 : 1));
}

function across(lead: string, count: string, ranges: readonly string[]): string {
  return `${lead} ${count.padStart(COUNT_WIDTH)}${ranges.map((text) => ` ${text.padStart(RANGE_WIDTH)}`).join('')}\n`;
}

function lineOf(lead: string, { histograms, isComplete }: Tally): string {
  const isKnown = histograms.length > 0;
  const ranges = PERCENTILES.map(({ perMille }) => percentile(histograms, perMille));
  const texts = ranges.map((range) => (range ? rangeText(range) : isKnown ? '-' : '?'));
  return across(lead, isKnown ? `${countOf(histograms)}${isComplete ? '' : '+'}` : '?', texts);
}

export async function writeText(periods: AsyncIterable<Period>, style: TableStyle): Promise<void> {
  const headings = PERCENTILES.map(({ heading }) => heading);
  const [headingStamp, headingName] = style.hasTimes
    ? ['# Timestamp'.padEnd(TIME_WIDTH + 1), 'Device']
    : ['', '# Device'];
  let [written, width] = [0, NAME_WIDTH];
  for await (const period of periods) {
    const rows = rowsOf(period, style.dropsIdle).map(([name, tally]) => [visible(name), tally] as const);
    for (const [name] of rows) width = Math.max(width, name.length);
    const isHeadingDue = style.hasHeadings && written++ % PERIODS_PER_HEADING === 0;
    const heading = isHeadingDue ? across(headingStamp + headingName.padEnd(width), 'count', headings) : '';
    const stamp = style.hasTimes ? `${ctime(period.to)} ` : '';
    print(heading + rows.map(([name, tally]) => lineOf(stamp + name.padEnd(width), tally)).join(''));
  }
}

function fieldsOf({ histograms, isComplete }: Tally): Field[] {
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
      writer.write(rowsOf(period, dropsIdle).map(([name, tally]) => [...when, name, ...fieldsOf(tally)]));
    }
  } finally {
    writer.end();
  }
}
