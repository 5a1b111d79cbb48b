import { SECOND } from '../clock.js';
import { parseOptions, type Options, type Usage } from '../options.js';
import { print, warn } from '../output.js';
import { nameFilter } from '../pattern.js';
import { samplesOf, stepOf, type Sampling } from '../sampling.js';
import { hostOf, Source } from '../source.js';
import { archivesByHost } from './farm.js';
import type { Findings } from './findings.js';
import { writeRows } from './rows.js';
import { judge, unknownStatus, type Status } from './status.js';
import { survey, type Plan } from './survey.js';
import { textOf } from './text.js';
import { thresholdsOf } from './thresholds.js';

const USAGE: Usage = {
  name: 'capacity',
  about: `How full each thin pool, VDO volume, cache and snapshot is, when it will be full, and the load on each device.
A forecast needs an archive of an hour or more. A live host is sampled twice, a second apart.
Given a folder with a folder of archives for each host, it ranks the stores of all hosts.
With a threshold, the exit status is 0 for OK, 1 for warning, 2 for critical and 3 for unknown.`,
  formats: ['text', 'csv', 'json', 'html'],
  options: {
    warn: { short: 'w', argument: 'LIMITS', help: 'Warn at a percent full, a time left, or either: 85%,30d' },
    critical: { short: 'c', argument: 'LIMITS', help: 'The same for critical. A bare number is a percent' },
    regex: { short: 'R', argument: 'PATTERN', help: 'Only names with this Perl-style pattern in them' },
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
    matches: nameFilter(options.text('regex')),
    thresholds: thresholdsOf(options),
    wantsHeatmaps: options.text('format') === 'html',
    startsLate: ['start', 'origin', 'align'].some((name) => options.has(name)),
  };
}

async function surveyOne(options: Options, archives: string | undefined, plan: Plan): Promise<Findings> {
  const source = new Source(options, archives);
  return survey(source, plan).finally(() => source.close());
}

/** Among several hosts, one that cannot be read is named and counted, and costs the others nothing. */
async function surveyAll(options: Options, plan: Plan): Promise<{ hosts: Findings[]; unread: number }> {
  const lists = archivesByHost(options.all('archive'), hostOf);
  if (lists.length <= 1) return { hosts: [await surveyOne(options, lists[0], plan)], unread: 0 };
  const hosts: Findings[] = [];
  const complaints = new Set<string>();
  for (const archives of lists) {
    try {
      hosts.push(await surveyOne(options, archives, { ...plan, wantsHeatmaps: false }));
    } catch (error) {
      complaints.add((error as Error).message);
    }
  }
  // A mistake in the options is the same for every host.
  if (hosts.length === 0 && complaints.size === 1) throw new Error([...complaints][0]);
  for (const complaint of complaints) warn(complaint);
  if (hosts.length === 0) throw new Error(`none of the ${lists.length} hosts could be read`);
  return { hosts, unread: lists.length - hosts.length };
}

async function write(format: string, hosts: readonly Findings[]): Promise<void> {
  if (format === 'csv' || format === 'json') writeRows(format, hosts);
  else if (format === 'html') print((await import('./page.js')).pageOf(hosts));
  else print(textOf(hosts));
}

function announce({ code, line }: Status, format: string): number {
  // A closed pipe exits with 0, which would turn `capacity --warn 80 | head -1` into an all-clear.
  process.once('exit', () => (process.exitCode = code));
  if (format === 'text') print(`${line}\n`);
  else if (code !== 0) warn(line);
  return code;
}

export async function runCapacity(args: string[]): Promise<number> {
  // Known before the options are parsed, because a mistake in them must not pass for a warning.
  let isCheck = args.some((arg) => /^(--warn|--crit|-z?[wc])/.test(arg));
  let format = 'text';
  try {
    const options = parseOptions(USAGE, args);
    if (!options) return 0;
    isCheck = options.has('warn') || options.has('critical');
    format = options.text('format')!;
    const plan = planOf(options);
    const { hosts, unread } = await surveyAll(options, plan);
    const code = isCheck ? announce(judge(hosts, plan.thresholds, unread), format) : Math.sign(unread);
    await write(format, hosts);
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
