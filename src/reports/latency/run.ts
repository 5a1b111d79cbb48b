import { SECOND } from '../clock.js';
import { extendedOf, intervalOptions, wantsRecords } from '../interval-options.js';
import { parseOptions, type Options, type Usage } from '../options.js';
import { nameFilter } from '../pattern.js';
import { samplesOf, stepOf } from '../sampling.js';
import { Source } from '../source.js';
import { stepToFit, writeHeatmap } from './heatmap.js';
import { metricOf, periodsOf, type Period, type Selection, type Subject } from './periods.js';
import { atMost, joined, spread } from './steps.js';
import { writeRecords, writeText } from './table.js';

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
  if (!source.isArchive) return periodsOf(source, selection, { step: step ?? SECOND, count: count + 1 });
  const records = periodsOf(source, selection, { step: 0 });
  if (!options.has('heatmap')) return atMost(count, joined(records, source.start, step ?? 1));
  if (options.has('no-interpolation')) return atMost(count, records);
  return atMost(count, spread(records, source.start, step ?? stepToFit(source.finish - source.start)));
}

export async function runLatency(args: string[]): Promise<number> {
  const options = parseOptions(usage, args);
  if (!options) return 0;
  checkCombinations(options);
  const { subject: chosen, ...style } = extendedOf(options, SUBJECTS);
  const subject: Subject = chosen ?? 'device';
  const selection = { subject, matches: nameFilter(options.text('regex')), archives: options.all('archive') };

  const source = new Source(options);
  source.require([metricOf(subject)], 'it comes from the dm agent, and an archive must have recorded it');
  const periods = periodsFor(options, source, selection);
  const [format, dropsIdle] = [options.text('format'), style.dropsIdle];
  if (options.has('heatmap')) await writeHeatmap(periods, !source.isArchive, dropsIdle);
  else if (format === 'csv' || format === 'json') await writeRecords(periods, format, dropsIdle);
  else await writeText(periods, style);
  return 0;
}
