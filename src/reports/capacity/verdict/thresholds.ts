import { growsOnDemand, metadataLimit } from '../../../space/growth.js';
import type { Options } from '../../options/options.js';
import { rankOf } from '../../output/plugin-status.js';
import { splitLimits } from '../../options/limit-lists.js';
import { DAY_SECONDS, parseSeconds } from '../../options/durations.js';
import type { Level, Store } from '../findings.js';

/** Met at this percent full or more, or with these days left or fewer. */
export interface Threshold {
  readonly percent?: number;
  readonly days?: number;
}

export interface Thresholds {
  readonly warning: Threshold;
  readonly critical: Threshold;
  readonly areDefaults?: boolean;
}

/** A page always shows a verdict, so it has default thresholds, which do not affect the exit status. */
const PAGE_DEFAULTS: Thresholds = {
  warning: { percent: 85, days: 30 },
  critical: { percent: 95, days: 7 },
  areDefaults: true,
};

function thresholdOf(options: Options, option: string): Threshold {
  let percent: number | undefined;
  let days: number | undefined;
  for (const text of options.all(option).flatMap((list) => splitLimits(option, list))) {
    const number = Number(/^(\d+(?:\.\d+)?)\s*%?$/.exec(text)?.[1]);
    // A lone m could mean minutes or months, and a warning seconds ahead is useless, so both are refused.
    const seconds = /\d\s*m?s?$/i.test(text) ? undefined : parseSeconds(text);
    if (seconds !== undefined) days = Math.max(days ?? 0, seconds / DAY_SECONDS);
    else if (number <= 100) percent = Math.min(percent ?? 100, number);
    else
      throw new Error(`--${option} has "${text}", but takes a percent up to 100% or a time left, such as 85% or 30d`);
  }
  return { percent, days };
}

export function thresholdsOf(options: Options): Thresholds {
  if (options.text('format') === 'html' && !options.has('warn') && !options.has('critical')) return PAGE_DEFAULTS;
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

/** Whether a pool's loop file will run out of room before the pool does. */
export function isShortOfBacking({ latest, backing }: Pick<Store, 'latest' | 'backing'>): boolean {
  return latest !== undefined && backing !== undefined && backing.roomBytes < latest.totalBytes - latest.usedBytes;
}

/** The percent full and the days left, allowing for the free space behind a pool's loop file. */
function realFullnessOf(store: Pick<Store, 'latest' | 'backing' | 'forecast'>): [percent: number, days: number] {
  const [percent, days] = [percentOf(store) ?? 0, daysLeftOf(store) ?? Infinity];
  if (!isShortOfBacking(store)) return [percent, days];
  const [{ usedBytes }, { roomBytes }, { forecast }] = [store.latest!, store.backing!, store];
  if (roomBytes === 0) return [100, 0];
  const lasts = forecast.kind === 'filling' && forecast.bytesPerDay > 0 ? roomBytes / forecast.bytesPerDay : Infinity;
  return [(100 * usedBytes) / (usedBytes + roomBytes), Math.min(days, lasts)];
}

export function levelOf(
  store: Omit<Store, 'level' | 'history'>,
  { warning, critical, areDefaults }: Thresholds,
): Level {
  if (store.fault) return 'critical';
  if (isCache(store.kind)) return 'ok';
  const { kind, name, latest } = store;
  const defaulted = areDefaults ? latest : undefined;
  if (defaulted && kind === 'thin-data' && growsOnDemand(name, defaulted.totalBytes - defaulted.usedBytes)) return 'ok';
  const [full, left] = realFullnessOf(store);
  const refusesVolumes = defaulted && kind === 'thin-metadata' && full >= metadataLimit(defaulted.totalBytes);
  const meets = ({ percent = Infinity, days = -Infinity }: Threshold): boolean => full >= percent || left <= days;
  return meets(critical) ? 'critical' : meets(warning) || refusesVolumes ? 'warning' : 'ok';
}

function urgencyOf(store: Store): number[] {
  return [
    rankOf(store.level),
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
