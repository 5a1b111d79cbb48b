import { command } from '../../advice/commands.js';
import { pmapi } from '../../native/pmapi.js';
import { messageOf } from '../../text/message.js';
import { parseOptions, type Options, type Usage } from '../options/options.js';
import { print, warn } from '../output/print.js';
import { keepExitStatus } from '../output/plugin-status.js';
import { Source } from '../source/source.js';
import type { Remedy } from './finding.js';
import type { Verdict } from './judge.js';
import { limitsOf } from './limits.js';
import { jsonOf } from './output/json.js';
import { statusOf, textOf } from './output/text.js';
import { verdictOfArchive } from './read/archive.js';
import { verdictsOfHost } from './read/live.js';

const USAGE: Usage = {
  name: 'check',
  about: `Whether the storage is all right: a status line, then each finding with its cause and what to type.
The exit status is 0 for OK, 1 for warning, 2 for critical and 3 for unknown.
An archive is checked at its end or at -O; with -S or -T, at every sample between.`,
  formats: ['text', 'json'],
  without: ['interval', 'samples', 'align'],
  options: {
    warn: { short: 'w', argument: 'PERCENTS', help: 'Warn this full: 85, or data=90,metadata=80,snapshot=80,vdo=80' },
    critical: { short: 'c', argument: 'PERCENTS', help: 'The same for critical. Without it, only full is critical' },
    hung: { argument: 'SECONDS', help: 'A device that has not answered this long is hung (10)' },
    suspended: { argument: 'SECONDS', help: 'A device may be suspended this long (30)' },
    paths: { argument: 'N', help: 'Warn of a multipath map with fewer working paths (the most it has had)' },
    backing: { argument: 'PERCENT', help: "Warn unless this much of a pool's room fits behind its loop files (100)" },
    exclude: { short: 'x', argument: 'NAMES', help: 'Leave out these devices, volumes or groups. * and ? match' },
    ignore: { argument: 'KINDS', help: 'Leave out these kinds of finding, such as rebuild' },
    timeout: { short: 't', argument: 'SECONDS', help: 'Answer within this time (10 for a host, none for an archive)' },
  },
};
const TIMEOUT_SECONDS = 10;
/** The share of the timeout that is left to us, because the pcp front end runs before our clock starts. */
const OWN_SHARE = 0.85;
const PMCD: Remedy = { advice: 'See whether it runs and can be reached', command: command('systemctl status pmcd') };
const HELP: Remedy = { advice: 'See the options', command: command('pcp dmstats check --help') };

function unknown(cause: string, remedy: Remedy): Verdict {
  const finding = { level: 'unknown', kind: 'no-data', summary: cause, cause, mountPoints: [], waiting: [] } as const;
  return { time: Date.now() * 1000, findings: [{ ...finding, ...remedy }], measures: [] };
}

function refuseLiveTimes(options: Options): void {
  const time = ['start', 'finish', 'origin'].find((name) => options.has(name));
  if (time && !options.has('archive')) throw new Error(`--${time} needs an archive, given with -a`);
}

export async function runCheck(args: string[]): Promise<number> {
  // Guessed before parsing, so that a usage error is also reported in JSON.
  let isJson = /(^| )--format[ =]json( |$)/i.test(args.join(' '));
  let source: Source | undefined;
  let remedy = HELP;
  let verdict: Verdict | undefined;
  const render = (each: Verdict): string =>
    isJson ? jsonOf(each, source?.hostname) : textOf(each, each === verdict && source?.isArchive === true);
  try {
    const options = parseOptions(USAGE, args);
    if (!options) return 0;
    isJson = options.text('format') === 'json';
    refuseLiveTimes(options);
    const limits = limitsOf(options);
    const isArchive = options.has('archive');
    const seconds = options.seconds('timeout', 1, 86_400) ?? (isArchive ? Infinity : TIMEOUT_SECONDS);
    const deadline = seconds * 1000 * OWN_SHARE;
    // libpcp blocks while pmcd or a name server hangs, so another thread prints this answer at the deadline.
    const setFallbackAnswer = (best: Verdict): void => {
      if (deadline === Infinity) return;
      pmapi.setExitTimer(Math.max(0, deadline - performance.now()), render(best), statusOf(best).code);
    };
    if (!isArchive) remedy = PMCD;
    setFallbackAnswer(
      unknown(`${isArchive ? 'the archive was not read' : 'pmcd did not answer'} within ${seconds} s`, remedy),
    );
    source = new Source(options);
    if (isArchive) verdict = verdictOfArchive(source, options, limits);
    else for await (verdict of verdictsOfHost(source, limits, deadline)) setFallbackAnswer(verdict);
  } catch (error) {
    // A problem that an earlier fetch found matters more than the failure of a later fetch.
    if (!verdict?.findings.length) verdict = unknown(messageOf(error), remedy);
    if (source?.isArchive) source = undefined;
  }
  pmapi.clearExitTimer();
  const { code, line } = statusOf(verdict!);
  keepExitStatus(code);
  try {
    print(render(verdict!));
  } catch {
    warn(line);
  }
  return code;
}
