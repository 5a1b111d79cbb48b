import { isatty } from 'node:tty';
import { SECOND } from '../output/clock.js';
import { columnsPerPage } from '../output/heatmap/screen.js';
import { evenIfInterrupted } from '../output/interruption.js';
import { extendedOf, intervalOptions, wantsRecords } from '../options/interval-options.js';
import { parseOptions, type Options, type Usage } from '../options/options.js';
import { warn } from '../output/print.js';
import { samplesOf, stepOf } from '../source/sampling.js';
import { Source } from '../source/source.js';
import type { MapSize } from './count/offset-map.js';
import { filterOf } from './filter.js';
import { MEASURES } from './measures.js';
import { writeReport } from './output/write.js';
import { Survey, type Plan } from './read/survey.js';

const STDERR = 2;
const SUBJECTS = ['region', 'group'] as const;
const DEFAULT_WATCH = 10 * SECOND;
const DEFAULT_TOP = 10;

const usage: Usage = {
  name: 'hotspots',
  about: `The busiest ranges of each device and the busiest mapped files, from the areas of dmstats regions.
It tells how large a cache would take 80%, 90% and 99% of the I/O, and maps offset against time.
It adds up a whole archive, or watches a live host for 10 seconds unless -s or -T says otherwise.
With -x region: each region by itself. With -x group: only groups and mapped files.
-x h drops the headings, and -x noidle drops what was idle. A count with + may lack some requests.`,
  formats: ['text', 'csv', 'json', 'html'],
  operand: 'name',
  options: {
    name: { argument: 'NAME', help: 'Only this device, region or file. The word --name may be left out' },
    by: { argument: 'MEASURE', help: `One of ${MEASURES.join(', ')}` },
    top: { argument: 'N', help: `Show the N busiest. By default ${DEFAULT_TOP}, and all in CSV and JSON` },
    heatmap: { help: 'Draw only the map of offset against time' },
    ...intervalOptions(SUBJECTS),
  },
};

function mapSizeFor(format: string, step: number | undefined): MapSize | undefined {
  if (format === 'html') return { rows: 64, columns: 240, step };
  return format === 'text' ? { rows: 16, columns: columnsPerPage(), step } : undefined;
}

function samplingFor(
  options: Options,
  source: Source,
  step?: number,
  count?: number,
): Pick<Plan, 'sampling' | 'intervals'> {
  if (source.isArchive) {
    if (!step || !count) return { sampling: { step: 0 }, intervals: count ?? Infinity };
    return { sampling: { step: 0, last: Math.min(source.finish, source.start + step * count) }, intervals: Infinity };
  }
  step ??= SECOND;
  count ??= options.has('finish') ? Infinity : Math.ceil(DEFAULT_WATCH / step);
  return { sampling: { step, count: count + 1 }, intervals: Infinity };
}

export async function runHotspots(args: string[]): Promise<number> {
  const options = parseOptions(usage, args);
  if (!options) return 0;
  const [format, isMapOnly] = [options.text('format')!, options.has('heatmap')];
  const { subject, hasHeadings, dropsIdle } = extendedOf(options, SUBJECTS);
  if (isMapOnly && format !== 'text')
    throw new Error(`--heatmap is for the terminal, so it cannot go with --format ${format}`);
  if (isMapOnly && subject === 'group') throw new Error('files have no map, so --heatmap cannot go with -x group');
  wantsRecords(options);
  const measure = options.choice('by', MEASURES) ?? 'requests';
  const top =
    options.integer('top', 1, 2 ** 31 - 1) ?? (format === 'csv' || format === 'json' ? Infinity : DEFAULT_TOP);
  const [step, count, filter] = [stepOf(options), samplesOf(options), filterOf(options, subject === 'region')];

  const source = new Source(options);
  const survey = new Survey(source, {
    subject: subject ?? (isMapOnly ? 'device' : undefined),
    measure,
    ...filter,
    mapSize: mapSizeFor(format, source.isArchive ? step : (step ?? SECOND)),
    ...samplingFor(options, source, step, count),
  });
  let hasReport = false;
  const report = (): void => {
    const findings = survey.findings();
    hasReport = findings !== undefined;
    if (findings) writeReport(format, findings, { top, dropsIdle, hasHeadings, isMapOnly }, source.problems);
  };
  await evenIfInterrupted(report, () =>
    survey.read(() => isatty(STDERR) && warn('watching; the report follows at the end, or at Ctrl-C')),
  );
  if (!hasReport) throw new Error(survey.whyEmpty());
  return 0;
}
