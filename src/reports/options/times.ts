import { DAY_SECONDS, parseSeconds } from './durations.js';

// libpcp takes what it does not know for something else: 500ms for 500 minutes, -1week for a week from today,
// and the T of an ISO time for a zone. So times and spans are handed to it in forms that it reads rightly.

/** libpcp counts seconds in 32 bits. */
const LONGEST_SECONDS = 30 * 365 * DAY_SECONDS;
const ISO_TIME =
  /^@?\s*(\d{4})[-/](\d\d?)[-/](\d\d?)(?:(?:T|_|\s+)(\d\d?)(?::(\d\d)(?::(\d\d)([.,]\d+)?)?)?\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?$/i;
const EPOCH_TIME = /^@?(\d{10})(\.\d+)?$/;
/** What libpcp would misread: an unknown unit, a date with an ambiguous day and month, or an hour past 23. */
const MISREAD = /^$|^[+-]|^[\d.,]+\s*(?![ap]m$)[a-z]{0,2}$|^@?\s*\d+\.\d+\.\d|^@?\s*(2[4-9]|[3-9]\d):/i;

function durationText(seconds: number): string {
  return `${Math.min(seconds, LONGEST_SECONDS).toFixed(6)}sec`;
}

function utcText(seconds: number): string {
  return `@${new Date(seconds * 1000).toISOString().slice(0, 19).replace('T', ' ')} +0000`;
}

/** libpcp takes no fraction of a second beside a zone, so the window is widened to hold the time. */
function rounded(option: string, seconds: number): number {
  return option === 'start' ? Math.floor(seconds) : Math.ceil(seconds);
}

function isoText(option: string, match: RegExpExecArray): string | undefined {
  const fields = match.slice(1, 7).map((field = '0') => Number(field));
  const [year, month, ...rest] = fields as [number, number, ...number[]];
  const date = new Date(Date.UTC(year, month - 1, ...rest));
  if (date.toISOString().split(/\D/, 6).map(Number).join() !== fields.join()) return undefined;
  const [fraction, zone] = [match[7]?.replace(',', '.') ?? '', match[8]];
  if (zone === undefined) {
    const [, day, monthName, , time] = date.toUTCString().split(' ');
    return `@${monthName} ${day} ${time}${fraction} ${year}`;
  }
  const [, sign = '+', hours = 0, minutes = 0] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  if (Number(hours) > 14 || Number(minutes) > 59) return undefined;
  const ahead = Number(`${sign}1`) * (Number(hours) * 3600 + Number(minutes) * 60);
  return utcText(rounded(option, date.getTime() / 1000 - ahead + Number(fraction)));
}

/** The argument of -t or -A, for libpcp. */
export function pcpSpan(option: string, text: string): string {
  const seconds = parseSeconds(text) ?? (/^[\d.]+e\d+$/.test(text) ? Number(text) : NaN);
  if (Number.isNaN(seconds)) throw new Error(`--${option} "${text}" is not valid: give a span like 10s, 1.5h or 1week`);
  return durationText(seconds);
}

/** The argument of -S, -T or -O, for libpcp. */
export function pcpTime(option: string, given: string, isArchive: boolean): string {
  const text = given.trim();
  const refuse = (advice = 'give a time like 2026-09-17T08:00, @08:00, +2hours or -1week'): never => {
    throw new Error(`--${option} "${given}" is not valid: ${advice}`);
  };
  const iso = ISO_TIME.exec(text);
  if (iso) return isoText(option, iso) ?? refuse('there is no such date or time');
  if (EPOCH_TIME.test(text)) return utcText(rounded(option, Number(text.replace('@', ''))));

  const [, now, sign, span, ago] = /^(now\s*(?=-))?([+-]?)(.*?)(\sago)?$/is.exec(text)!;
  const seconds = parseSeconds(span!);
  if (seconds === undefined) return MISREAD.test(text) ? refuse() : text;
  if (sign !== '-' && !ago) return `+${durationText(seconds)}`;
  if (!isArchive && option !== 'origin') refuse('a live host has no past, so give an archive with -a');
  return now
    ? utcText(rounded(option, Date.now() / 1000 - Math.min(seconds, LONGEST_SECONDS)))
    : `-${durationText(seconds)}`;
}
