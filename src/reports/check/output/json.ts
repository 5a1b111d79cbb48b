import { isoTime } from '../../output/clock.js';
import { PLUGIN_LEVELS } from '../../output/plugin-status.js';
import type { Finding } from '../finding.js';
import type { Verdict } from '../judge.js';
import { statusOf } from './text.js';

// JSON.stringify leaves these as they are, and a terminal acts on them.
const STEERING = /[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

function recordOf(finding: Finding): object {
  return {
    level: finding.level,
    kind: finding.kind,
    name: finding.name ?? null,
    device: finding.device ?? null,
    group: finding.group ?? null,
    volume: finding.volume ?? null,
    mount_points: finding.mountPoints,
    waiting: finding.waiting,
    cause: finding.cause,
    advice: finding.advice,
    command: finding.command ?? null,
    periods: finding.periods?.map(({ first, last }) => ({ first: isoTime(first), last: isoTime(last) })),
  };
}

export function jsonOf(verdict: Verdict, host: string | undefined): string {
  const { code, line } = statusOf(verdict);
  const report = {
    status: PLUGIN_LEVELS[code],
    code,
    summary: line.split(' | ')[0],
    host: host ?? null,
    start: verdict.start === undefined ? undefined : isoTime(verdict.start),
    time: isoTime(verdict.time),
    devices: verdict.devices ?? null,
    findings: verdict.findings.map(recordOf),
    measures: verdict.measures,
  };
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(report, undefined, 2).replace(STEERING, escape)}\n`;
}
