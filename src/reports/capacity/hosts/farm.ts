import { forgetZone, minuteText } from '../../output/clock.js';
import type { Options } from '../../options/options.js';
import { warn } from '../../output/print.js';
import { askedTime } from '../../source/asked-times.js';
import { Source } from '../../source/source.js';
import { HOUR } from '../forecast/history.js';
import { survey, type Plan, type Survey } from '../history/survey.js';
import { byUrgency } from '../verdict/thresholds.js';
import { markSilent } from '../verdict/levels.js';
import { archivesByHost, type HostArchives } from './folders.js';
import { isRenamedHost } from './renamed.js';
import type { UnreadHost } from './unread.js';

/** Clocks differ, and pmlogger_check takes up to half an hour to restart a logger. */
const SHORTEST_LAG = HOUR;
const NEVER_REACHED = 'never reached: its folder has no archive';

export interface Farm {
  readonly hosts: readonly Survey[];
  /** The hosts for which nothing could be read. */
  readonly unread: readonly UnreadHost[];
  /** Those of `hosts` whose records have stopped. */
  readonly stopped: readonly UnreadHost[];
  /** Those others whose last record is well before the time asked about. Their rows still tell how things stood. */
  readonly outdated: readonly Survey[];
  /** Files that could not be read, each with its cause. */
  readonly problems: readonly string[];
}

interface Member {
  readonly archives: HostArchives;
  readonly found: Dated;
}

interface Dated extends Survey {
  /** The time that the user asks about: now, unless -T names an earlier one. */
  readonly askedAbout: number;
}

async function surveyOne(options: Options, archives: HostArchives | undefined, plan: Plan): Promise<Dated> {
  const source = new Source(options, archives?.paths.join());
  forgetZone();
  const askedAbout = Math.min(Date.now() * 1000, askedTime(source, options, 'finish') ?? Infinity);
  return { ...(await survey(source, plan).finally(() => source.close())), askedAbout };
}

/** Reads the archives of a renamed host again, as one history. */
async function joinRenamed(members: readonly Member[], read: (of: HostArchives) => Promise<Dated>): Promise<Member[]> {
  const joined = [...members];
  for (const { archives } of [...members].sort((one, other) => one.found.start - other.found.start)) {
    const later = joined.find((member) => member.archives === archives)!;
    const [earlier, secondMatch] = joined.filter(({ found }) => isRenamedHost(found, later.found));
    // If several earlier hosts match, the match is ambiguous and none is joined.
    if (!earlier || secondMatch) continue;
    const both = { name: archives.name, paths: [...earlier.archives.paths, ...archives.paths] };
    const found = await read(both).catch(() => undefined);
    if (!found) continue;
    const { host } = later.found;
    const note = `The host was called ${earlier.found.host} until ${minuteText(earlier.found.end)}.`;
    const notes = [...earlier.found.notes, ...(host === earlier.found.host ? [] : [note])];
    joined[joined.indexOf(later)] = { archives: both, found: { ...found, host, notes } };
    joined.splice(joined.indexOf(earlier), 1);
  }
  return joined;
}

/** A logger has died if its last record is well before those of the other hosts, or is older than `maxAge`. */
function withStopped(
  members: readonly Member[],
  maxAge: number | undefined,
): Pick<Farm, 'hosts' | 'stopped' | 'outdated'> {
  const now = Date.now() * 1000;
  const ends = members.filter(({ archives }) => !archives.isStray).map(({ found }) => found.windowEnd);
  // One clock that is far ahead must not make all other hosts look dead.
  const plausible = ends.filter((end) => end <= now + SHORTEST_LAG);
  const newest = (plausible.length > 0 ? plausible : ends).reduce((most, end) => Math.max(most, end), -Infinity);
  const stopped: UnreadHost[] = [];
  const outdated: Survey[] = [];
  const hosts = members.map(({ archives, found }) => {
    const { host, lastRecord, grace, zone } = found;
    const lag = Math.max(SHORTEST_LAG, grace);
    const isLate = newest - lastRecord > lag || now - lastRecord > (maxAge ?? Infinity);
    if (archives.isStray) return found;
    if (!isLate && maxAge === undefined && found.askedAbout - lastRecord > lag) outdated.push(found);
    if (!isLate) return found;
    const folder = archives.name === host || members.length === 1 ? '' : ` in ${archives.name}`;
    stopped.push({ host, reason: `not logged since ${minuteText(lastRecord, zone)}${folder}` });
    return { ...found, stores: found.stores.map((store) => markSilent(store, lastRecord, zone)).sort(byUrgency) };
  });
  return { hosts, stopped, outdated };
}

/** Among several hosts, one that cannot be read is reported without failing the others. */
export async function surveyFarm(options: Options, plan: Plan, maxAge?: number): Promise<Farm> {
  const lists = archivesByHost(options.all('archive'));
  const isAlone = lists.length <= 1 && lists[0]?.paths.length !== 0;
  const read = (archives: HostArchives): Promise<Dated> =>
    surveyOne(options, archives, { ...plan, wantsHeatmaps: plan.wantsHeatmaps && isAlone });
  if (lists.length === 0) {
    const found = await surveyOne(options, undefined, plan);
    return { hosts: [found], unread: [], stopped: [], outdated: [], problems: [] };
  }

  const members: Member[] = [];
  const unread: UnreadHost[] = [];
  const problems: string[] = [];
  for (const archives of lists) {
    try {
      if (archives.paths.length === 0) unread.push({ host: archives.name, reason: NEVER_REACHED });
      else members.push({ archives, found: await read(archives) });
    } catch (error) {
      if (isAlone) throw error;
      const reason = (error as Error).message;
      if (archives.isStray) problems.push(reason);
      else unread.push({ host: archives.name, reason });
    }
  }
  for (const problem of problems) warn(problem);
  // The same error from every host is most likely a mistake in the options.
  const [firstReason, ...others] = new Set(unread.map(({ reason }) => reason).filter((each) => each !== NEVER_REACHED));
  const tried = lists.filter(({ paths, isStray }) => paths.length > 0 && !isStray);
  if (members.length === 0 && tried.length > 1 && others.length === 0) throw new Error(firstReason);

  const { hosts, stopped, outdated } = withStopped(await joinRenamed(members, read), maxAge);
  return { hosts, unread, stopped, outdated, problems: [...problems, ...hosts.flatMap((host) => host.problems)] };
}
