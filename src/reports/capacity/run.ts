import { SECOND } from '../output/clock.js';
import { parseOptions, type Options, type Usage } from '../options/options.js';
import { print, warn } from '../output/print.js';
import { nameFilter } from '../options/name-filter.js';
import { keepExitStatus, type Status } from '../output/plugin-status.js';
import { samplesOf, stepOf, type Sampling } from '../source/sampling.js';
import type { Plan } from './history/survey.js';
import { surveyFarm, type Farm } from './hosts/farm.js';
import { writeRows } from './output/rows.js';
import { textOf } from './output/text.js';
import { thresholdsOf, type Thresholds } from './verdict/thresholds.js';
import { judge, unknownStatus, whyEmpty, type Verdict } from './verdict/status.js';

const USAGE: Usage = {
  name: 'capacity',
  about: `How full each thin pool, VDO volume, cache and snapshot is, when it will be full, and the load on each device.
It also shows the free space of each volume group.
A forecast needs an archive of an hour or more. A live host is sampled twice, a second apart.
Given a folder with a folder of archives for each host, it ranks the stores of all hosts.
With a threshold, the exit status is 0 for OK, 1 for warning, 2 for critical and 3 for unknown.`,
  formats: ['text', 'csv', 'json', 'html'],
  options: {
    warn: { short: 'w', argument: 'LIMITS', help: 'Warn at a percent full, a time left, or either: 85%,30d' },
    critical: { short: 'c', argument: 'LIMITS', help: 'The same for critical. A bare number is a percent' },
    regex: { short: 'R', argument: 'PATTERN', help: 'Only names with this Perl-style pattern in them' },
    'max-age': { argument: 'SPAN', help: 'A host whose last record is older than this is unknown: 2hour' },
  },
};

function samplingOf(options: Options): Sampling {
  const [step, count] = [stepOf(options), samplesOf(options)];
  if (options.has('archive')) return { step: step ?? 0, count };
  return { step: step ?? SECOND, count: count ?? (options.has('finish') ? Infinity : 2) };
}

function planOf(options: Options): Plan {
  return {
    sampling: samplingOf(options),
    pattern: options.text('regex'),
    matches: nameFilter(options.text('regex')),
    thresholds: thresholdsOf(options),
    wantsHeatmaps: options.text('format') === 'html',
    showsHostZone: options.has('hostzone'),
    startsLate: ['start', 'origin', 'align'].some((name) => options.has(name)),
  };
}

function maxAgeOf(options: Options): number | undefined {
  const seconds = options.seconds('max-age', 1, 2 ** 31 - 1);
  return seconds && seconds * SECOND;
}

async function write(format: string, farm: Farm, status: Verdict, thresholds: Thresholds): Promise<void> {
  const unread = [...farm.unread, ...farm.stopped];
  const isEmpty = farm.hosts.length > 0 && farm.hosts.every(({ stores }) => stores.length === 0);
  for (const { host, reason } of unread) warn(`${host}: ${reason}`);
  const hosts = farm.hosts.map((host) => {
    const why =
      host.whyNoStores && (isEmpty || !host.whyNoStores.startsWith('-R'))
        ? [`Nothing to check: ${host.whyNoStores}.`]
        : [];
    // The reader of a page does not see standard error, so the page repeats its warnings.
    return { ...host, notes: [...host.notes, ...why, ...(format === 'html' ? host.problems : [])] };
  });
  if (format === 'csv' || format === 'json') {
    for (const { host, groupError } of hosts)
      if (groupError) warn(`the volume groups of ${host} could not be read: ${groupError}`);
    if (isEmpty && hosts.every(({ devices }) => devices.length === 0)) warn(whyEmpty(farm));
    writeRows(format, hosts);
  } else if (format === 'html') print((await import('./output/page.js')).pageOf(hosts, { status, thresholds, unread }));
  else if (hosts.length > 0) print(textOf(hosts));
}

function announce({ code, line }: Status, format: string): number {
  keepExitStatus(code);
  if (format === 'text') print(`${line}\n`);
  else if (code !== 0) warn(line);
  return code;
}

export async function runCapacity(args: string[]): Promise<number> {
  // Guessed before parsing, because a usage error must exit with 3 (unknown) and not 1 (warning).
  let isCheck = args.some((arg) => /^(--warn|--crit|-z?[wc])/.test(arg));
  let format = 'text';
  try {
    const options = parseOptions(USAGE, args);
    if (!options) return 0;
    isCheck = options.has('warn') || options.has('critical');
    format = options.text('format')!;
    const plan = planOf(options);
    const farm = await surveyFarm(options, plan, maxAgeOf(options));
    const status = judge(farm, plan.thresholds);
    const code = isCheck ? announce(status, format) : Math.sign(farm.unread.length);
    await write(format, farm, status, plan.thresholds);
    return code;
  } catch (error) {
    if (!isCheck) throw error;
    const status = unknownStatus((error as Error).message);
    try {
      return announce(status, format);
    } catch {
      // Standard output itself is what failed.
      warn(status.line);
      return status.code;
    }
  }
}
