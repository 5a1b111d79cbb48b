import { isoTime, SECOND } from '../clock.js';
import { extendedOf, wantsRecords } from '../interval-options.js';
import { parseOptions } from '../options.js';
import { nameFilter } from '../pattern.js';
import { recordWriter } from '../records.js';
import { intervalsOf, type Interval } from '../sample.js';
import { samplesOf, stepOf } from '../sampling.js';
import { Source } from '../source.js';
import { AGGREGATES, RowMaker } from './rows.js';
import { rateOptions, type RateReport, type RateTable } from './table.js';
import { TextTable } from './text.js';

async function writeRecords(
  format: 'csv' | 'json',
  batches: AsyncIterable<Interval[]>,
  table: RateTable,
  maker: RowMaker,
): Promise<void> {
  const writer = recordWriter(format, ['time', 'seconds', 'device', ...table.columns.map(({ key }) => key)]);
  const unknown = table.columns.map(() => undefined);
  try {
    for await (const intervals of batches) {
      writer.write(
        intervals.flatMap((interval) => {
          const time = isoTime(interval.now.time);
          return (
            maker.rowsOf(interval)?.map(({ name, rates }) => [time, interval.seconds, name, ...(rates ?? unknown)]) ??
            []
          );
        }),
      );
    }
  } finally {
    writer.end();
  }
}

export async function runRateReport(report: RateReport, args: string[]): Promise<number> {
  const options = parseOptions({ ...report, formats: ['text', 'csv', 'json'], options: rateOptions(report) }, args);
  if (!options) return 0;
  const { subject = '', ...style } = extendedOf(options, Object.keys(report.tables));
  const table = report.tables[subject]!;
  const [pattern, method] = [options.text('regex'), options.choice('aggregate', AGGREGATES)];
  const maker = new RowMaker(table, {
    matches: nameFilter(pattern),
    dropsIdle: style.dropsIdle,
    aggregate: method && { method, name: `${method}(${pattern || '.*'})` },
  });
  const precision = options.integer('precision', 0, 10) ?? 2;
  const step = wantsRecords(options) ? 0 : (stepOf(options) ?? SECOND);
  const count = (samplesOf(options) ?? Infinity) + (report.countsFirstSample ? 0 : 1);

  const source = new Source(options);
  source.require(table.metrics, table.remedy);
  // The stock tools take no sample at the very time of -T.
  const batches = intervalsOf(source.samples(table.metrics, { step, count, excludesFinish: options.has('finish') }));
  const format = options.text('format');
  if (format === 'csv' || format === 'json') {
    await writeRecords(format, batches, table, maker);
    return 0;
  }
  const text = new TextTable(table.columns, { ...style, precision });
  for await (const intervals of batches) {
    for (const interval of intervals) text.add(interval.now.time, maker.rowsOf(interval));
    text.flush();
  }
  return 0;
}
