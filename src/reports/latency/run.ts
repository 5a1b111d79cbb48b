import { SECOND } from '../output/clock.js';
import { stepToFit } from '../output/heatmap/screen.js';
import { extendedOf, intervalOptions, wantsRecords } from '../options/interval-options.js';
import { EmptyReport } from '../output/empty-report.js';
import { parseOptions, type Options, type Usage } from '../options/options.js';
import { nameFilter } from '../options/name-filter.js';
import { samplesOf, stepOf } from '../source/sampling.js';
import { Source } from '../source/source.js';
import { aroundSteps, atEachRecord, nearSteps } from './periods/boundaries.js';
import { writeHeatmap } from './output/heatmap.js';
import { metricOf, periodsOf, type Boundaries, type Period, type Selection } from './periods/periods.js';
import { atMost, joined, resampled } from './periods/resample.js';
import { isIdle, writeRecords, writeText } from './output/table.js';
import type { Subject } from '../source/histograms/latency-counts.js';

const SUBJECTS = ['region', 'group'] as const;

const usage: Usage = {
  name: 'latency',
  about: `Percentiles of each device's latency, from the histograms of its dmstats regions.
A percentile is shown as the range that holds it. A count with + may lack some requests, and ? is unknown.
With -x region or group: of regions, or groups and mapped files.
-x t adds the time, -x h drops the headings, and -x noidle drops idle devices.`,
  formats: ['text', 'csv', 'json'],
  options: {
    heatmap: { help: 'Draw latency against time' },
    ...intervalOptions(SUBJECTS),
  },
};

function checkCombinations(options: Options): void {
  if (options.has('heatmap') && options.text('format') !== 'text') {
    throw new Error(`--heatmap is a picture, so it cannot go with --format ${options.text('format')}`);
  }
  wantsRecords(options);
}

function periodsFor(options: Options, source: Source, selection: Selection): AsyncIterable<Period> {
  const [step, count] = [stepOf(options), samplesOf(options) ?? Infinity];
  if (!source.isArchive) return periodsOf(source, selection, { step: step ?? SECOND, count: count + 1 }, atEachRecord);
  const splitAt = (boundaries: Boundaries): AsyncIterable<Period> =>
    periodsOf(source, selection, { step: 0 }, boundaries);
  if (!options.has('heatmap'))
    return atMost(count, joined(splitAt(step ? nearSteps(source.start, step) : atEachRecord)));
  if (options.has('no-interpolation')) return atMost(count, splitAt(atEachRecord));
  const column = step ?? stepToFit(source.finish - source.start);
  return atMost(count, resampled(splitAt(aroundSteps(source.start, column)), source.start, column));
}

async function* tracked(
  emptyReport: EmptyReport,
  dropsIdle: boolean,
  periods: AsyncIterable<Period>,
): AsyncGenerator<Period> {
  for await (const period of periods) {
    emptyReport.hasIntervals ||= period.latencies.size > 0;
    emptyReport.hasRows ||= [...period.latencies.values()].some((latency) => !dropsIdle || !isIdle(latency));
    yield period;
  }
}

export async function runLatency(args: string[]): Promise<number> {
  const options = parseOptions(usage, args);
  if (!options) return 0;
  checkCombinations(options);
  const { subject: chosen, ...style } = extendedOf(options, SUBJECTS);
  const subject: Subject = chosen ?? 'device';
  const matches = nameFilter(options.text('regex'));

  const source = new Source(options);
  source.require([metricOf(subject)], 'it comes from the dm agent, and an archive must have recorded it');
  const emptyReport = new EmptyReport(source, metricOf(subject), options.text('regex'));
  const selection = { subject, matches, archives: options.all('archive'), emptyReport };
  const [format, dropsIdle] = [options.text('format'), style.dropsIdle];
  const periods = tracked(emptyReport, dropsIdle, periodsFor(options, source, selection));
  if (options.has('heatmap')) await writeHeatmap(periods, !source.isArchive, dropsIdle);
  else if (format === 'csv' || format === 'json') await writeRecords(periods, format, dropsIdle);
  else await writeText(periods, style);
  emptyReport.warnIfEmpty();
  return 0;
}
