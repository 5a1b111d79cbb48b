import { SECOND } from '../../output/clock.js';
import { LatestValues, latestValues, readingsIn, type Reading } from '../../source/latest-values.js';
import { rankOf } from '../../output/plugin-status.js';
import type { Source } from '../../source/source.js';
import type { Finding, Period } from '../finding.js';
import { byUrgency, judge, type Verdict } from '../judge.js';
import type { Limits } from '../limits.js';
import { CHECK_METRICS } from '../metrics.js';
import { STALE_SECONDS } from '../rules/missing-data.js';

/** pmlogger writes one sample as several records, each of which the agent may take seconds to answer. */
const SAMPLE_SPREAD = 5 * SECOND;

const UNRECORDED: Finding = {
  level: 'unknown',
  kind: 'no-data',
  summary: 'part of the window is not recorded',
  cause: 'nothing was recorded',
  advice: 'See whether the host or its pmlogger was down',
  command: 'journalctl -u pmlogger',
  mountPoints: [],
  waiting: [],
};

/** The values after each of pmlogger's samples in the window. Each is valid only until the next is requested. */
function* samplesIn(source: Source, before: LatestValues): Generator<LatestValues> {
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
    if (record.isMark) readings.clear();
    for (const [metric, reading] of recorded) {
      readings.set(metric, reading);
      fresh.add(metric);
      time = record.time;
    }
  }
  if (fresh.size > 0) yield new LatestValues(time, readings, before.known, true);
}

/** Each finding at its worst, with the periods in which it was seen. */
class FindingHistory {
  private readonly seen = new Map<string, { finding: Finding; periods: Period[] }>();

  /** `previous` is the time of the sample before, unless a gap lies between. */
  add(finding: Finding, period: Period, previous?: number): void {
    const key = `${finding.kind} ${finding.name ?? finding.summary}`;
    const entry = this.seen.get(key) ?? { finding, periods: [] };
    this.seen.set(key, entry);
    if (rankOf(finding.level) <= rankOf(entry.finding.level)) entry.finding = finding;
    const latest = entry.periods.at(-1);
    if (latest?.last === period.last) return;
    const isContinued = latest !== undefined && latest.last === previous;
    entry.periods.push(isContinued ? { first: entry.periods.pop()!.first, last: period.last } : period);
  }

  /** Drops a transient finding that was gone by the next sample. */
  findings(end: number): Finding[] {
    const all = [...this.seen.values()].map(({ finding, periods }) => {
      return {
        ...finding,
        periods: periods.filter(({ first, last }) => !finding.mayBeTransient || first < last || last === end),
      };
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
  const hasGapUntil = (time: number): boolean => {
    const first = verdict?.time ?? source.start;
    const isGap = time - first > STALE_SECONDS * SECOND;
    if (isGap) history.add(UNRECORDED, { first, last: time });
    return isGap;
  };
  for (const values of samplesIn(source, before)) {
    const { time } = values;
    const previous = hasGapUntil(time) ? undefined : verdict?.time;
    verdict = judge(values, limits);
    for (const finding of verdict.findings) history.add(finding, { first: time, last: time }, previous);
  }
  // A window between two samples has the state that the earlier one left.
  if (!verdict) return judge(latestValues(source, CHECK_METRICS, end), limits);
  hasGapUntil(end);
  return { ...verdict, start: source.start, findings: history.findings(verdict.time) };
}
