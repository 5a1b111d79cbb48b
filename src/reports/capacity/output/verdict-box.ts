import { PLUGIN_LEVELS } from '../../output/plugin-status.js';
import type { Store } from '../findings.js';
import { isCache, percentOf, type Threshold, type Thresholds } from '../verdict/thresholds.js';
import type { Verdict } from '../verdict/status.js';
import { escaped, paragraphs } from '../../output/page/html.js';

const NEARLY_FULL_PERCENT = 90;

/** Whether a store is "ok" only because the thresholds say nothing of a percent. */
export function isNearlyFull(store: Store, { warning, critical }: Thresholds): boolean {
  if (store.level !== 'ok' || isCache(store.kind) || (warning.percent ?? critical.percent) !== undefined) return false;
  return (percentOf(store) ?? 0) >= NEARLY_FULL_PERCENT;
}

function timeText(days: number): string {
  const [amount, unit] = days < 1 ? [days * 24, 'hour'] : [days, 'day'];
  return `${Number(amount.toFixed(2))} ${unit}${amount === 1 ? '' : 's'}`;
}

function thresholdText(level: string, { percent, days }: Threshold): string {
  const limits = [percent !== undefined && `${percent}% full`, days !== undefined && `${timeText(days)} left`];
  return limits.some(Boolean) ? `${level} at ${limits.filter(Boolean).join(' or ')}` : `none for ${level}`;
}

/** The status line without its performance data, and the thresholds that led to it. */
export function verdictHtml(
  { code, parts: statements }: Verdict,
  thresholds: Thresholds,
  stores: readonly Store[],
): string {
  const level = PLUGIN_LEVELS[code]!;
  const parts = [...statements];
  const full = stores.filter((store) => isNearlyFull(store, thresholds)).length;
  if (full > 0) parts.unshift(`${full} nearly full (${NEARLY_FULL_PERCENT}% or more), but no threshold is a percent`);
  const items = parts.map((part) => `<li>${escaped(part)}</li>`).join('');
  const [tone, word] = level === 'ok' && full > 0 ? ['warning', 'nearly full'] : [level, level];
  const limits = `${thresholdText('warning', thresholds.warning)}; ${thresholdText('critical', thresholds.critical)}`;
  const origin = thresholds.areDefaults ? ' These are the defaults: set others with -w and -c.' : '';
  const box = `<div class="verdict ${tone}"><strong>${word.toUpperCase()}</strong><ul>${items}</ul></div>\n`;
  return box + paragraphs([`Thresholds: ${limits}.${origin}`]);
}
