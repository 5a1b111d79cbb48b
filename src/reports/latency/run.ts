import { SECOND } from '../clock.js';
import { parseOptions, type Options, type Usage } from '../options.js';
import { nameFilter } from '../pattern.js';
import { samplesOf, Source, stepOf } from '../source.js';
import { stepToFit, writeHeatmap } from './heatmap.js';
import { metricOf, periodsOf, type Period, type Selection, type Subject } from './periods.js';
import { atMost, joined, spread } from './steps.js';
import { writeRecords, writeText } from './table.js';

const WORDS = ['region', 'group', 't', 'h', 'noidle'];

const usage: Usage = {
  name: 'latency',
  about: `Percentiles of each device's latency, from the histograms of its dmstats regions.
A percentile is shown as the range that holds it. A count with + may lack some requests, and ? is unknown.
With -x region or group: of regions, or groups and mapped files.
-x t adds the time, -x h drops the headings, and -x noidle drops idle devices.`,
  formats: ['text', 'csv', 'json'],
  options: {
    heatmap: { help: 'Draw latency against time' },
    regex: { short: 'R', argument: 'PATTERN', help: 'Only devices with this Perl-style pattern in their name' },
    'no-interpolation': { short: 'u', help: "A row or column for each of an archive's own records" },
    extended: { short: 'x', argument: 'WORDS', help: `Any of ${WORDS.join()}` },
  },
};

function wordsOf(options: Options): Set<string> {
  const words = new Set(options.all('extended').flatMap((list) => list.match(/[^\s,]+/g) ?? []));
  for (const word of words) if (!WORDS.includes(word)) throw new Error(`-x does not know "${word}": see --help`);
  if (words.has('region') && words.has('group')) throw new Error('-x takes only one of region and group');
  return words;
}

function checkCombinations(options: Options): void {
  if (options.has('heatmap') && options.text('format') !== 'text') {
    throw new Error(`--heatmap is a picture, so it cannot go with --format ${options.text('format')}`);
  }
  if (!options.has('no-interpolation')) return;
  if (options.has('interval')) throw new Error("-u keeps the archive's own times, so it cannot go with -t");
  if (!options.has('archive')) throw new Error('-u needs an archive: give one with -a');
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
  const words = wordsOf(options);
  const subject: Subject = words.has('group') ? 'group' : words.has('region') ? 'region' : 'device';
  const selection = { subject, matches: nameFilter(options.text('regex')), archives: options.all('archive') };

  const source = new Source(options);
  source.require([metricOf(subject)], 'it comes from the dm agent, and an archive must have recorded it');
  const periods = periodsFor(options, source, selection);
  const [format, dropsIdle] = [options.text('format'), words.has('noidle')];
  if (options.has('heatmap')) await writeHeatmap(periods, !source.isArchive, dropsIdle);
  else if (format === 'csv' || format === 'json') await writeRecords(periods, format, dropsIdle);
  else await writeText(periods, { hasTimes: words.has('t'), hasHeadings: !words.has('h'), dropsIdle });
  return 0;
}
