import type { Options } from '../options.js';
import type { Level, Store } from './findings.js';

/** Met at this percent full or more, or with these days left or fewer. */
export interface Threshold {
  readonly percent?: number;
  readonly days?: number;
}

export interface Thresholds {
  readonly warning: Threshold;
  readonly critical: Threshold;
}

export const LEVELS: readonly Level[] = ['ok', 'warning', 'critical'];
const DAYS_IN: Readonly<Record<string, number>> = { h: 1 / 24, d: 1, w: 7 };

function thresholdOf(options: Options, option: string): Threshold {
  let percent: number | undefined;
  let days: number | undefined;
  for (const text of options.all(option).flatMap((list) => list.split(','))) {
    const [, number, unit] = /^(\d+(?:\.\d+)?)\s*(%?|h(?:ours?)?|d(?:ays?)?|w(?:eeks?)?)$/.exec(text.trim()) ?? [];
    const scale = DAYS_IN[unit?.[0] ?? ''];
    if (scale) days = Math.max(days ?? 0, Number(number) * scale);
    else if (Number(number) <= 100) percent = Math.min(percent ?? 100, Number(number));
    else
      throw new Error(`--${option} has "${text}", but takes a percent up to 100% or a time left, such as 85% or 30d`);
  }
  return { percent, days };
}

export function thresholdsOf(options: Options): Thresholds {
  return { warning: thresholdOf(options, 'warn'), critical: thresholdOf(options, 'critical') };
}

/** A cache is meant to be full. */
export function isCache(kind: Store['kind']): boolean {
  return kind === 'cache' || kind === 'writecache';
}

export function percentOf({ latest }: Pick<Store, 'latest'>): number | undefined {
  return latest && (100 * latest.usedBytes) / latest.totalBytes;
}

export function daysLeftOf({ forecast }: Pick<Store, 'forecast'>): number | undefined {
  return forecast.kind === 'filling' ? forecast.daysLeft : undefined;
}

export function levelOf(store: Omit<Store, 'level' | 'history'>, { warning, critical }: Thresholds): Level {
  if (store.fault) return 'critical';
  if (isCache(store.kind)) return 'ok';
  const meets = ({ percent = Infinity, days = -Infinity }: Threshold): boolean =>
    (percentOf(store) ?? 0) >= percent || (daysLeftOf(store) ?? Infinity) <= days;
  return meets(critical) ? 'critical' : meets(warning) ? 'warning' : 'ok';
}

function urgencyOf(store: Store): number[] {
  return [
    -LEVELS.indexOf(store.level),
    store.fault ? 0 : isCache(store.kind) ? 2 : 1,
    daysLeftOf(store) ?? Number.MAX_VALUE,
    -(percentOf(store) ?? 100),
  ];
}

/** Orders stores, of one host or of many, with the most urgent first. */
export function byUrgency(one: Store, other: Store): number {
  const others = urgencyOf(other);
  const differences = urgencyOf(one).map((key, index) => key - others[index]!);
  return differences.find(Boolean) ?? one.name.localeCompare(other.name, 'en');
}
