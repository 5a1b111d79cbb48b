import { visible } from '../../text/visible.js';

/** In the order of their exit statuses. */
export const PLUGIN_LEVELS = ['ok', 'warning', 'critical', 'unknown'] as const;
export type PluginLevel = (typeof PLUGIN_LEVELS)[number];

// A known fault outranks a gap in the data, so that the gap cannot hide it.
const BY_URGENCY: readonly PluginLevel[] = ['critical', 'warning', 'unknown', 'ok'];

/** The exit status and the first line of a monitoring plugin. */
export interface Status {
  readonly code: number;
  readonly line: string;
}

/** One item of performance data. */
export interface PerfData {
  readonly label: string;
  readonly value: number;
  readonly unit?: '%' | 'B' | 's';
  readonly warning?: number;
  readonly critical?: number;
}

/** 0 for the most urgent. */
export function rankOf(level: PluginLevel): number {
  return BY_URGENCY.indexOf(level);
}

export function worstOf(levels: readonly PluginLevel[]): PluginLevel {
  return BY_URGENCY.find((level) => levels.includes(level)) ?? 'ok';
}

/** Escapes the bar, which would start performance data in a plugin's output. */
export function pluginText(text: string): string {
  return visible(text).replaceAll('|', '\\x7c');
}

function perfDataText({ label, value, unit, warning, critical }: PerfData): string {
  const amount = unit === '%' ? value.toFixed(2) : String(value);
  const range = unit === '%' ? '0;100' : '0';
  return `'${label.replace(/['=]/g, '_')}'=${amount}${unit ?? ''};${warning ?? ''};${critical ?? ''};${range}`;
}

/** `service` is the line's first word, such as CAPACITY. */
export function pluginStatus(
  service: string,
  level: PluginLevel,
  summary: string,
  measures: readonly PerfData[] = [],
): Status {
  const parts = [`${service} ${level.toUpperCase()} - ${summary}`, measures.map(perfDataText).join(' ')];
  return { code: PLUGIN_LEVELS.indexOf(level), line: parts.filter(Boolean).map(pluginText).join(' | ') };
}

/** Call before printing. A closed pipe exits with 0, which would turn `check | head -1` into an all-clear. */
export function keepExitStatus(code: number): void {
  process.once('exit', () => (process.exitCode = code));
}
