import { ctime } from '../../output/clock.js';
import { pluginStatus, pluginText, worstOf, type PerfData, type Status } from '../../output/plugin-status.js';
import type { Finding, Period } from '../finding.js';
import type { Verdict } from '../judge.js';
import { TIME_NOT_RECORDED } from '../read/archive.js';
import { counted, firstFew, listed } from '../../output/format.js';

/** Nagios reads only the first few kilobytes, and the findings must fit in them too. */
const MAX_PERF_DATA = 40;

function summaryOf({ findings, devices }: Verdict): string {
  if (findings.length > 0) {
    return firstFew(findings.map(({ name, summary }) => (name ? `${name} ${summary}` : summary))).join('; ');
  }
  const { checked, excluded } = devices!;
  return `no trouble in ${counted(checked, 'device')}${excluded > 0 ? `, ${excluded} left out` : ''}`;
}

function performanceOf({ findings, devices, measures }: Verdict): PerfData[] {
  const counts = (['critical', 'warning', 'unknown'] as const).map((label) => {
    return { label, value: findings.filter(({ level }) => level === label).length };
  });
  const urgency = ({ unit, value }: PerfData): number => (unit === '%' ? value : 100);
  const kept = new Set([...measures].sort((one, other) => urgency(other) - urgency(one)).slice(0, MAX_PERF_DATA));
  const total = devices ? [{ label: 'devices', value: devices.checked }] : [];
  return [...counts, ...total, ...measures.filter((measure) => kept.has(measure))];
}

export function statusOf(verdict: Verdict): Status {
  const level = worstOf(verdict.findings.map((finding) => finding.level));
  return pluginStatus('STORAGE', level, summaryOf(verdict), performanceOf(verdict));
}

function periodText({ first, last }: Period, end: number): string {
  if (last === end) return `from ${ctime(first)} to the end`;
  return first === last ? `at ${ctime(first)}` : `from ${ctime(first)} to ${ctime(last)}`;
}

function lineOf(finding: Finding, end: number): string {
  const { level, name, mountPoints, cause, waiting, periods, advice, command } = finding;
  const subject = name && (mountPoints.length > 0 ? `${name} (${listed(mountPoints)})` : name);
  const sentences = [
    subject ? `${subject} ${cause}` : cause,
    waiting.length > 0 && `Waiting for it: ${listed(waiting)}`,
    periods && `Seen ${listed(periods.map((period) => periodText(period, end)))}`,
    command ? `${advice}: ${command}` : advice,
  ];
  return pluginText(`${level.toUpperCase()}: ${sentences.filter(Boolean).join('. ')}`);
}

export function textOf(verdict: Verdict, isArchive: boolean): string {
  const { findings, start, time } = verdict;
  const lines = [statusOf(verdict).line, ...findings.map((finding) => lineOf(finding, time))];
  const isRecorded = isArchive && findings[0]?.summary !== TIME_NOT_RECORDED;
  if (isRecorded) lines.push(`As recorded ${start === undefined ? 'at' : `from ${ctime(start)} to`} ${ctime(time)}`);
  return `${lines.join('\n')}\n`;
}
