import { command } from '../../../advice/commands.js';
import { SECOND } from '../../output/clock.js';
import { LatestValues, latestValues, readingsIn, type Reading } from '../../source/latest-values.js';
import { rankOf } from '../../output/plugin-status.js';
import type { Source } from '../../source/source.js';
import { keyOf, type Finding, type Period } from '../finding.js';
import { byUrgency, judge, type Verdict } from '../judge.js';
import type { Limits } from '../limits.js';
import { CHECK_METRICS } from '../metrics.js';
import { STALE_SECONDS } from '../rules/missing-data.js';

/** pmlogger writes one sample as several records, each of which the agent may take seconds to answer. */
const SAMPLE_SPREAD = 5 * SECOND;
const SHORTEST_GAP = 10 * SECOND;
const INTERVALS_PER_GAP = 2.5;

export const UNRECORDED: Finding = {
  level: 'unknown',
  kind: 'no-data',
  summary: 'part of the window is not recorded',
  cause: 'nothing was recorded',
  advice: 'See whether the host or its pmlogger was down',
  command: command('journalctl -u pmlogger'),
  mountPoints: [],
  waiting: [],
};

/** For how long pmlogger may be down before that counts, given its interval. */
export function gapAfter(interval: number | undefined): number {
  return Math.min(STALE_SECONDS * SECOND, Math.max(SHORTEST_GAP, (interval ?? Infinity) * INTERVALS_PER_GAP));
}

/** The values after each of pmlogger's samples in the window. Each is valid only until the next is requested. */
function* samplesIn(source: Source, before: LatestValues): Generator<LatestValues | 'stopped'> {
  const metrics = [...before.known];
  const readings = new Map(before.readings);
  const fresh = new Set<string>();
  let time = source.start;
  for (const record of metrics.length > 0 ? source.records(metrics, source.start, source.finish).records : []) {
    const recorded: [string, Reading][] = readingsIn(record, metrics);
    const isNext =
      record.isMark || record.time - time > SAMPLE_SPREAD || recorded.some(([metric]) => fresh.has(metric));
    if (isNext && fresh.size > 0) {
      yield new LatestValues(time, readings, before.known, true);
      fresh.clear();
    }
    if (record.isMark) {
      readings.clear();
      yield 'stopped';
    }
    for (const [metric, reading] of recorded) {
      readings.set(metric, reading);
      fresh.add(metric);
      time = record.time;
    }
  }
  if (fresh.size > 0) yield new LatestValues(time, readings, before.known, true);
}

interface Sighting extends Period {
  /** How long it must last to count. At 0, a second sample is enough, and without a value the first. */
  readonly settlesIn: number | undefined;
}

/** Each finding at its worst, with the periods in which it was seen. */
class FindingHistory {
  private readonly seen = new Map<string, { finding: Finding; sightings: Sighting[] }>();

  /** `previous` is the time of the sample before, unless a gap lies between. */
  add(finding: Finding, { first, last }: Period, previous?: number): void {
    const entry = this.seen.get(keyOf(finding)) ?? { finding, sightings: [] };
    this.seen.set(keyOf(finding), entry);
    if (rankOf(finding.level) <= rankOf(entry.finding.level)) entry.finding = finding;
    const latest = entry.sightings.at(-1);
    if (latest?.last === last) return;
    const earlier = latest !== undefined && latest.last === previous ? entry.sightings.pop() : undefined;
    const settlesIn = finding.settlesIn ?? (finding.mayBeTransient ? 0 : undefined);
    const isSure = earlier !== undefined && earlier.settlesIn === undefined;
    entry.sightings.push({ first: earlier?.first ?? first, last, settlesIn: isSure ? undefined : settlesIn });
  }

  /** Drops what ordinary work can cause, if it was gone in time. */
  findings(end: number): Finding[] {
    const counts = ({ first, last, settlesIn }: Sighting): boolean =>
      settlesIn === undefined || last - first > settlesIn * SECOND || last === end;
    const all = [...this.seen.values()].map(({ finding, sightings }) => {
      return { ...finding, periods: sightings.filter(counts).map(({ first, last }) => ({ first, last })) };
    });
    return all.filter(({ periods }) => periods.length > 0).sort(byUrgency);
  }
}

/** All that was wrong at any sample in the window. The measures are those of its last sample. */
export function verdictOfWindow(source: Source, limits: Limits): Verdict {
  const end = Math.min(source.finish, source.bounds[1]!);
  const before = latestValues(source, CHECK_METRICS, source.start);
  const history = new FindingHistory();
  let verdict: Verdict | undefined;
  let interval: number | undefined;
  let hasStopped = false;
  const hasGapUntil = (time: number): boolean => {
    const first = verdict?.time ?? source.start;
    const isGap = time - first > gapAfter(hasStopped ? interval : undefined);
    if (isGap) history.add(UNRECORDED, { first, last: time });
    return isGap;
  };
  for (const values of samplesIn(source, before)) {
    if (values === 'stopped') {
      hasStopped = true;
      continue;
    }
    const { time } = values;
    const previous = hasGapUntil(time) ? undefined : verdict?.time;
    if (previous !== undefined && !hasStopped) interval = Math.max(time - previous, (interval ?? 0) / 2);
    hasStopped = false;
    verdict = judge(values, limits);
    for (const finding of verdict.findings) history.add(finding, { first: time, last: time }, previous);
  }
  // A window between two samples has the state that the earlier one left.
  if (!verdict) return judge(latestValues(source, CHECK_METRICS, end), limits);
  hasGapUntil(end);
  return { ...verdict, start: source.start, findings: history.findings(verdict.time) };
}
