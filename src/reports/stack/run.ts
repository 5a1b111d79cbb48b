import { ctime, SECOND } from '../output/clock.js';
import { extendedOf, intervalOptions, wantsRecords } from '../options/interval-options.js';
import { coverageOf } from '../output/empty-report.js';
import { parseOptions, type Options, type Usage } from '../options/options.js';
import { print, warn } from '../output/print.js';
import { recordWriter } from '../output/records.js';
import { samplesOf, stepOf } from '../source/sampling.js';
import { Source } from '../source/source.js';
import { StackFilter } from './filter.js';
import { joined } from './intervals/join.js';
import { stepsOf, type Interval } from './intervals/steps.js';
import { BELOW, KIND, NEEDED_COUNTERS } from './metrics.js';
import { ROW_KEYS, rowsOf } from './output/rows.js';
import { treeOf, type TreeStyle } from './output/tree.js';
import { snapshotsOfArchive } from './read/archive.js';
import { snapshotsOfHost } from './read/live.js';
import { viewOf, type Limits, type View } from './view.js';

const STACKS_DRAWN = 10;
const LOWERS_DRAWN = 16;

const USAGE: Usage = {
  name: 'stack',
  about: `Each volume as a tree down to its disks, with the time that each layer adds, and which adds the most.
A host is watched for one second, or with -t, -s or -T for longer. An archive has one tree until its stack changes.
~ marks an estimate, ? is unknown, and a count with + lacks what the target has queued.
-x t adds the time, -x h drops the headings, and -x noidle drops idle stacks.`,
  formats: ['text', 'csv', 'json'],
  operand: 'device',
  options: {
    device: { short: 'd', argument: 'NAME', help: 'Only the stacks with this mount point, device, volume or group' },
    top: { argument: 'N', help: `Show this many stacks, or all (${STACKS_DRAWN} as text, else all)` },
    ...intervalOptions([]),
    regex: { short: 'R', argument: 'PATTERN', help: "Only the stacks with this Perl-style pattern in a device's name" },
  },
};

function topOf(options: Options): number | undefined {
  return options.text('top')?.trim().toLowerCase() === 'all' ? Infinity : options.integer('top', 1, 1_000_000);
}

function intervalsOf(options: Options, source: Source, filter: StackFilter): AsyncIterable<Interval> {
  const step = stepOf(options);
  if (!source.isArchive) {
    const count = samplesOf(options) ?? (step !== undefined || options.has('finish') ? Infinity : 1);
    return stepsOf(snapshotsOfHost(source, () => new Source(options), step ?? SECOND, count + 1));
  }
  const records = stepsOf(snapshotsOfArchive(source));
  const isSummary = options.text('format') === 'text' && !options.has('no-interpolation') && !options.has('samples');
  if (step === undefined && !isSummary) return records;
  return joined(records, { origin: source.start, step: step ?? Infinity, topsOf: filter.topsOf });
}

/** Explains an empty report, so that it cannot be mistaken for a healthy one. */
async function* viewsOf(options: Options, source: Source, filter: StackFilter, limits: Limits): AsyncGenerator<View> {
  let left = samplesOf(options) ?? Infinity;
  let [hasIntervals, hasTopology, hasViews, shouldWarn] = [false, false, false, true];
  for await (const interval of intervalsOf(options, source, filter)) {
    const { topology } = interval;
    hasIntervals = true;
    if (topology) {
      hasTopology = shouldWarn = true;
      const tops = filter.topsOf(topology);
      if (!source.isArchive && !hasViews && filter.unknownNames) break;
      if (tops.length > 0) {
        yield viewOf(interval, topology, tops, limits);
        hasViews = true;
        if (--left === 0) break;
      } else if (!source.isArchive) warn(`no rows: ${filter.whyNone}`);
    } else if (shouldWarn) {
      shouldWarn = false;
      const cause = interval.findings[0]?.cause ?? `there are no values of ${BELOW}`;
      warn(`the stack is not known from ${ctime(interval.from)}: ${cause}`);
    }
  }
  if (!hasIntervals) {
    throw new Error(`an interval needs two samples of ${NEEDED_COUNTERS[0]} in a row${coverageOf(source)}`);
  }
  if (!hasTopology) throw new Error(`${source.description} has no values of ${BELOW}${coverageOf(source)}`);
  if (filter.unknownNames) throw new Error(filter.unknownNames);
  if (!hasViews && source.isArchive) warn(`no rows: ${filter.whyNone}`);
}

async function writeTrees(views: AsyncIterable<View>, style: TreeStyle): Promise<void> {
  let last: number | undefined;
  for await (const view of views) {
    if (last !== undefined)
      print(view.from > last ? `\nNo values from ${ctime(last)} to ${ctime(view.from)}.\n\n` : '\n');
    print(treeOf(view, style));
    last = view.to;
  }
}

async function writeRows(views: AsyncIterable<View>, format: 'csv' | 'json'): Promise<void> {
  const writer = recordWriter(format, ROW_KEYS);
  let [hasViews, hasRows] = [false, false];
  try {
    for await (const view of views) {
      writer.write(rowsOf(view));
      hasViews = true;
      hasRows ||= view.shown.length > 0;
    }
  } finally {
    writer.end();
  }
  if (hasViews && !hasRows) warn('no rows: every chosen stack was idle, and -x noidle drops those');
}

export async function runStack(args: string[]): Promise<number> {
  const options = parseOptions(USAGE, args);
  if (!options) return 0;
  wantsRecords(options);
  const { hasTimes, hasHeadings, dropsIdle } = extendedOf(options, []);
  const [format, top] = [options.text('format'), topOf(options)];
  const filter = new StackFilter(options.all('device'), options.text('regex'));

  const source = new Source(options);
  const recording = source.isArchive ? "pmlogconf's group pcp-dmstats/stack records them" : undefined;
  source.require([KIND, BELOW], recording ?? 'run "pcp-dmstats install" on that host');
  source.require(NEEDED_COUNTERS, recording ?? "they come from PCP's linux agent");
  const stacks = top ?? (format === 'text' ? STACKS_DRAWN : Infinity);
  const views = viewsOf(options, source, filter, { stacks, dropsIdle });
  const mostBelow = top === Infinity ? Infinity : LOWERS_DRAWN;
  if (format === 'csv' || format === 'json') await writeRows(views, format);
  else await writeTrees(views, { hasTimes: hasTimes || source.isArchive, hasHeadings, mostBelow });
  return 0;
}
