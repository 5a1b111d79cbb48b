import type { Options } from '../../options/options.js';
import { askedTime } from '../../source/asked-times.js';
import { latestValues, timeAskedFor } from '../../source/latest-values.js';
import type { Source } from '../../source/source.js';
import { keyOf, type Finding, type Period } from '../finding.js';
import { byUrgency, judge, type Verdict } from '../judge.js';
import type { Limits } from '../limits.js';
import { CHECK_METRICS } from '../metrics.js';
import { gapAfter, UNRECORDED, verdictOfWindow } from './window.js';

export const TIME_NOT_RECORDED = 'that time is not recorded';

/** Advice must fit the latest state that is known, and not the one that was asked about. */
function withLatestAdvice(verdict: Verdict, source: Source, limits: Limits): Verdict {
  const end = source.bounds[1]!;
  if (verdict.findings.length === 0 || (verdict.start === undefined && verdict.time >= end)) return verdict;
  const { findings } = judge(latestValues(source, CHECK_METRICS, end), limits);
  const latest = new Map(findings.map((finding) => [keyOf(finding), finding]));
  const isBlind = (name: string | undefined): boolean =>
    findings.some((each) => each.kind === 'no-data' && (each.name ?? name) === name);
  const advised = (finding: Finding): Finding => {
    const now = latest.get(keyOf(finding));
    if (now) return { ...finding, advice: now.advice, command: now.command };
    if (keyOf(finding) === keyOf(UNRECORDED)) return finding;
    const advice = isBlind(finding.name)
      ? 'The archive does not tell whether it has ended'
      : 'It had ended by the end of the archive';
    return { ...finding, advice, command: undefined };
  };
  return { ...verdict, findings: verdict.findings.map(advised) };
}

/** How long after a record at one end of the archive, or before it, that record can stand for. */
function reachOf(source: Source, edge: number): number {
  const [metric, span] = ['dmdevice.silent_seconds', gapAfter(undefined)];
  const { records } = source.records([metric], Math.max(source.bounds[0], edge - 2 * span), edge + 2 * span);
  const times = source.has(metric) ? [...records].flatMap(({ time, sets }) => (sets[0] ? time : [])) : [];
  return gapAfter(times.length > 1 ? (times.at(-1)! - times[0]!) / (times.length - 1) : undefined);
}

/** The parts of the time asked about that lie before the archive or after it. */
function periodsOutside(source: Source, from: number | undefined, to: number | undefined): Period[] {
  const [first, last] = source.bounds as [number, number];
  const isBefore = from !== undefined && from < first && first - from > reachOf(source, first);
  const isAfter = to !== undefined && to > last && to - last > reachOf(source, last);
  return [...(isBefore ? [{ first: from, last: first }] : []), ...(isAfter ? [{ first: last, last: to }] : [])];
}

export function verdictOfArchive(source: Source, options: Options, limits: Limits): Verdict {
  const [start, finish, origin] = (['start', 'finish', 'origin'] as const).map((name) =>
    askedTime(source, options, name),
  );
  if (start === undefined && finish === undefined) {
    if (periodsOutside(source, origin, origin).length === 0) {
      return withLatestAdvice(
        judge(latestValues(source, CHECK_METRICS, timeAskedFor(source, options)), limits),
        source,
        limits,
      );
    }
    const cause = `nothing was recorded at that time: ${source.coverage}`;
    return { time: origin!, findings: [{ ...UNRECORDED, summary: TIME_NOT_RECORDED, cause }], measures: [] };
  }
  const verdict = withLatestAdvice(verdictOfWindow(source, limits), source, limits);
  // A window may end in the future, as "-T @23:59" does, and nothing can have been recorded there.
  const outside = periodsOutside(source, start, finish && Math.min(finish, Date.now() * 1000));
  if (outside.length === 0) return verdict;
  const others = verdict.findings.filter((finding) => keyOf(finding) !== keyOf(UNRECORDED));
  const inside = verdict.findings.find((finding) => keyOf(finding) === keyOf(UNRECORDED))?.periods ?? [];
  const periods = [...inside, ...outside].sort((one, other) => one.first - other.first);
  return { ...verdict, findings: [...others, { ...UNRECORDED, periods }].sort(byUrgency) };
}
