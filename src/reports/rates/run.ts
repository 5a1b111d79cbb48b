import { SECOND } from '../output/clock.js';
import { extendedOf, wantsRecords } from '../options/interval-options.js';
import { EmptyReport } from '../output/empty-report.js';
import { BusyTimes } from '../source/corrections/busy-times.js';
import { DoubleCounts } from '../source/corrections/double-counts.js';
import { classifyRecords } from '../source/record-spacing.js';
import { parseOptions } from '../options/options.js';
import { nameFilter } from '../options/name-filter.js';
import type { Sample } from '../source/sample.js';
import { samplesOf, stepOf } from '../source/sampling.js';
import { Source } from '../source/source.js';
import { Devices } from './intervals/devices.js';
import { Intervals } from './intervals/intervals.js';
import { recordOutput, textOutput } from './output/output.js';
import { AGGREGATES, RowBuilder } from './output/rows.js';
import { rateOptions, requiredIn, type RateReport } from './definition.js';

/** How far before the window to look for an earlier record to interpolate from, tried in turn. */
const LOOK_BACK = [120, 2 * 3600, 2 * 86_400].map((seconds) => seconds * SECOND);

/** An archive's records, with those on either side of the window that interpolation needs. */
async function* recordsAround(source: Source, metrics: readonly string[]): AsyncGenerator<Sample[]> {
  const [first] = source.bounds;
  let start = first;
  for (const span of LOOK_BACK) {
    start = Math.max(first, source.start - span);
    if (start === first) break;
    let hasEarlier = false;
    for await (const [sample] of source.samples(metrics, { step: 0, start, count: 1 })) {
      hasEarlier ||= sample !== undefined && sample.time <= source.start;
    }
    if (hasEarlier) break;
  }
  yield* source.samples(metrics, { step: 0, start, last: Infinity });
}

/** The samples that `read` gives, without what the kernel has counted more than once. */
async function* corrected(
  source: Source,
  metrics: readonly string[],
  read: (metrics: readonly string[]) => AsyncIterable<Sample[]>,
): AsyncGenerator<Sample[]> {
  const [arrays, busyTimes] = [new DoubleCounts(source, metrics), new BusyTimes(source, metrics)];
  for await (const samples of read(busyTimes.metrics)) {
    for (const sample of samples) arrays.correct(sample);
    yield samples.flatMap((sample) => busyTimes.correct(sample));
  }
}

export async function runRateReport(report: RateReport, args: string[]): Promise<number> {
  const options = parseOptions({ ...report, formats: ['text', 'csv', 'json'], options: rateOptions(report) }, args);
  if (!options) return 0;
  const { subject = '', ...style } = extendedOf(options, Object.keys(report.tables));
  const table = report.tables[subject]!;
  const [pattern, method] = [options.text('regex'), options.choice('aggregate', AGGREGATES)];
  const matches = nameFilter(pattern);
  const precision = options.integer('precision', 0, 10) ?? 2;
  const step = wantsRecords(options) ? 0 : (stepOf(options) ?? SECOND);
  const count = (samplesOf(options) ?? Infinity) + (report.countsFirstSample ? 0 : 1);

  const source = new Source(options);
  const { metrics, columns } = table;
  source.require(metrics, table.remedy);
  const emptyReport = new EmptyReport(source, metrics[0]!, pattern);
  const aggregate = method && { method, name: `${method}(${pattern || '.*'})` };
  const builder = new RowBuilder(table, { dropsIdle: style.dropsIdle, aggregate }, emptyReport);
  const devices = new Devices(metrics.length, (name) => {
    emptyReport.noteName(name, matches(name));
    return matches(name);
  });

  const format = options.text('format');
  const isText = format !== 'csv' && format !== 'json';
  const output = isText ? textOutput(columns, { ...style, precision }) : recordOutput(format, columns);
  // The stock tools take no sample at the very time of -T.
  const excludesFinish = options.has('finish');
  const isLive = !source.isArchive;
  const schedule = {
    step: isLive ? 0 : step,
    start: source.start,
    last: source.finish - (excludesFinish ? 1 : 0),
    count: isLive ? Infinity : count,
    required: requiredIn(table),
    isLive,
    // The text format has no column for an interval's length, so it shows whole steps only.
    keepsPartialStep: !isText,
  };
  const intervals = new Intervals(devices, schedule, (interval) => output.add(interval, builder.rowsOf(interval)));
  const samples = corrected(source, metrics, (all) =>
    isLive || step === 0
      ? source.samples(all, { step, count: isLive ? count : Infinity, excludesFinish })
      : recordsAround(source, all),
  );
  const isCounted = (sample: Sample): boolean => metrics.some((_, metric) => sample.hasValues(metric));

  try {
    for await (const records of classifyRecords(samples, {
      archives: options.all('archive'),
      metric: metrics[0]!,
      isCounted,
    })) {
      intervals.add(records);
      output.flush();
      if (intervals.isDone) break;
      emptyReport.warnIfUnmatched();
    }
    intervals.finish(source.bounds[1] ?? Infinity);
  } finally {
    output.end();
  }
  emptyReport.warnIfEmpty();
  return 0;
}
