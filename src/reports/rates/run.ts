import { isoTime, SECOND } from '../clock.js';
import { parseOptions, type Options } from '../options.js';
import { print } from '../output.js';
import { nameFilter } from '../pattern.js';
import { recordWriter } from '../records.js';
import { intervalsOf, type Interval } from '../sample.js';
import { samplesOf, Source, stepOf } from '../source.js';
import { AGGREGATES, RowMaker } from './rows.js';
import { rateOptions, type RateReport, type RateTable } from './table.js';
import { textFormatter } from './text.js';

function wordsOf(options: Options, { tables }: RateReport): { words: string[]; table: RateTable } {
  const words = [
    ...new Set(
      options
        .all('extended')
        .join()
        .match(/[^\s,]+/g),
    ),
  ];
  const subjects = words.filter((word) => !['t', 'h', 'noidle'].includes(word));
  const stranger = subjects.find((word) => !Object.hasOwn(tables, word));
  if (stranger !== undefined) throw new Error(`-x does not know "${stranger}": see --help`);
  if (subjects.length > 1) throw new Error(`-x takes only one of ${subjects.join(' and ')}`);
  return { words, table: tables[subjects[0] ?? '']! };
}

function stepOrRecords(options: Options): number {
  if (!options.has('no-interpolation')) return stepOf(options) ?? SECOND;
  if (options.has('interval')) throw new Error("-u keeps the archive's own times, so it cannot go with -t");
  if (!options.has('archive')) throw new Error('-u needs an archive: give one with -a');
  return 0;
}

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
  const { words, table } = wordsOf(options, report);
  const [pattern, method] = [options.text('regex'), options.choice('aggregate', AGGREGATES)];
  const maker = new RowMaker(table, {
    matches: nameFilter(pattern),
    dropsIdle: words.includes('noidle'),
    aggregate: method && { method, name: `${method}(${pattern || '.*'})` },
  });
  const precision = options.integer('precision', 0, 10) ?? 2;
  const step = stepOrRecords(options);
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
  const textOf = textFormatter(table.columns, {
    precision,
    hasTimes: words.includes('t'),
    hasHeadings: !words.includes('h'),
  });
  for await (const intervals of batches) {
    print(intervals.map((interval) => textOf(interval.now.time, maker.rowsOf(interval))).join(''));
  }
  return 0;
}
