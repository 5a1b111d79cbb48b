import { isatty } from 'node:tty';
import { SECOND } from '../clock.js';
import { print, warn } from '../output.js';
import { drawCharts, GUTTER, type ChartStyle } from './chart.js';
import type { Period } from './periods.js';

const STDOUT = 1;
const NARROWEST = 30;
const DAY = 86_400;
const ROUND_SECONDS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 20, 30].concat(
  [1, 2, 3, 5, 10, 15, 20, 30].map((minutes) => minutes * 60),
  [1, 2, 3, 4, 6, 8, 12].map((hours) => hours * 3600),
);

function isTerminal(): boolean {
  return isatty(STDOUT) && process.env.TERM !== 'dumb';
}

function screenWidth(): number {
  const width = (isatty(STDOUT) && process.stdout.columns) || Math.trunc(Number(process.env.COLUMNS)) || 80;
  return Math.min(Math.max(NARROWEST, width), 10_000);
}

function columnsPerPage(): number {
  return screenWidth() - GUTTER;
}

function styleOf(dropsIdle: boolean): ChartStyle {
  const { LC_ALL, LC_CTYPE, LANG, NO_COLOR } = process.env;
  const shades = /utf-?8/i.test(LC_ALL || LC_CTYPE || LANG || '') ? '░▒▓█' : '~+*#';
  return { width: screenWidth(), shades, hasColour: isTerminal() && !NO_COLOR, dropsIdle };
}

/** The shortest round step at which so many microseconds fit on one page. */
export function stepToFit(span: number): number {
  const least = span / SECOND / columnsPerPage();
  return Math.round(SECOND * (ROUND_SECONDS.find((seconds) => seconds >= least) ?? Math.ceil(least / DAY) * DAY));
}

function textOf(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}

/** Draws the latest columns over the last picture. */
async function animate(periods: AsyncIterable<Period>, dropsIdle: boolean): Promise<void> {
  let columns: Period[] = [];
  let height = 0;
  for await (const period of periods) {
    columns = [...columns, period].slice(-columnsPerPage());
    const lines = drawCharts(columns, styleOf(dropsIdle));
    // The cursor cannot go back up to what has scrolled away.
    const room = Math.max(2, (process.stdout.rows || 24) - 1);
    if (lines.length > room) lines.splice(room - 1, Infinity, 'More below: choose with -R');
    print(`${height > 0 ? `\x1b[${height}F\x1b[J` : ''}${textOf(lines)}`);
    height = lines.length;
  }
}

/** Prints each page when it is full, and the last one however the report ends. */
async function paginate(periods: AsyncIterable<Period>, dropsIdle: boolean): Promise<void> {
  const columns: Period[] = [];
  let hasDrawn = false;
  const flush = (): void => {
    const lines = drawCharts(columns.splice(0), styleOf(dropsIdle));
    hasDrawn ||= lines.length > 0;
    print(textOf(lines));
  };
  const end = (): void => {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    flush();
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    end();
    process.kill(process.pid, signal);
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  const full = columnsPerPage();
  try {
    for await (const period of periods) if (columns.push(period) >= full) flush();
  } finally {
    end();
  }
  if (!hasDrawn) warn('nothing to draw: no chosen histogram has two samples, or all are idle');
}

export function writeHeatmap(periods: AsyncIterable<Period>, isLive: boolean, dropsIdle: boolean): Promise<void> {
  return isLive && isTerminal() ? animate(periods, dropsIdle) : paginate(periods, dropsIdle);
}
