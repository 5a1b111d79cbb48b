import { isatty } from 'node:tty';
import { SECOND } from '../clock.js';
import { GUTTER, type HeatmapStyle } from './draw.js';

const STDOUT = 1;
const NARROWEST = 30;
const DAY = 86_400;
const ROUND_SECONDS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 20, 30].concat(
  [1, 2, 3, 5, 10, 15, 20, 30].map((minutes) => minutes * 60),
  [1, 2, 3, 4, 6, 8, 12].map((hours) => hours * 3600),
);

export function isTerminal(): boolean {
  return isatty(STDOUT) && process.env.TERM !== 'dumb';
}

function screenWidth(): number {
  const width = (isatty(STDOUT) && process.stdout.columns) || Math.trunc(Number(process.env.COLUMNS)) || 80;
  return Math.min(Math.max(NARROWEST, width), 10_000);
}

export function columnsPerPage(): number {
  return screenWidth() - GUTTER;
}

export function screenStyle(): HeatmapStyle {
  const { LC_ALL, LC_CTYPE, LANG, NO_COLOR } = process.env;
  const shades = /utf-?8/i.test(LC_ALL || LC_CTYPE || LANG || '') ? '░▒▓█' : '~+*#';
  return { width: screenWidth(), shades, hasColour: isTerminal() && !NO_COLOR };
}

/** The shortest round step at which so many microseconds fit on one page. */
export function stepToFit(span: number, columns = columnsPerPage()): number {
  const least = span / SECOND / columns;
  return Math.round(SECOND * (ROUND_SECONDS.find((seconds) => seconds >= least) ?? Math.ceil(least / DAY) * DAY));
}

export function textOf(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}
