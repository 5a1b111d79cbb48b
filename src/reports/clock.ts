import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pmapi } from '../native/pmapi.js';

// Times are in microseconds since the epoch, and are shown in the zone that the options chose.

export const SECOND = 1_000_000;

const WEEKDAYS = 'Sun Mon Tue Wed Thu Fri Sat'.split(' ');
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

interface Minute {
  readonly number: number;
  /** What stands before and after the seconds. */
  readonly ctime: readonly [string, string];
  readonly iso: readonly [string, string];
}

let cached: Minute | undefined;

/** Takes a zone as the variable TZ does. */
export function useZone(zone: string): void {
  const file = resolve(process.env.TZDIR ?? '/usr/share/zoneinfo', zone.replace(/^:/, ''));
  // The C library would take any other name for UTC.
  if (!/^(UTC|GMT)$|^([a-zA-Z]{3,}|<.*>)[+-]?\d/.test(zone) && !existsSync(file)) {
    throw new Error(`there is no time zone "${zone}": give one like Europe/Oslo, UTC or EST+5`);
  }
  pmapi.useZone(zone);
}

function twoDigits(number: number): string {
  return number < 10 ? `0${number}` : `${number}`;
}

// libpcp sets the process's zone anew for each conversion, which is too slow to do for each sample.
function minuteOf(time: number): Minute {
  const number = Math.floor(time / (60 * SECOND));
  if (cached?.number === number) return cached;
  const ahead = Math.round(pmapi.zoneOffset(number * 60) / 60);
  const date = new Date((number + ahead) * 60_000);
  const iso = date.toISOString().slice(0, -7);
  const day = `${WEEKDAYS[date.getUTCDay()]} ${MONTHS[date.getUTCMonth()]} ${String(date.getUTCDate()).padStart(2)}`;
  const zone = `${ahead < 0 ? '-' : '+'}${twoDigits(Math.floor(Math.abs(ahead) / 60))}:${twoDigits(Math.abs(ahead) % 60)}`;
  return (cached = { number, ctime: [`${day} ${iso.slice(-6)}`, ` ${date.getUTCFullYear()}`], iso: [iso, zone] });
}

function secondsOf(time: number): string {
  return twoDigits(Math.floor(time / SECOND) % 60);
}

/** Fri Aug  1 14:34:51 2014 */
export function ctime(time: number): string {
  const [before, after] = minuteOf(time).ctime;
  return before + secondsOf(time) + after;
}

/** 2014-08-01T14:34:51.247847+10:00 */
export function isoTime(time: number): string {
  const [before, zone] = minuteOf(time).iso;
  return `${before}${secondsOf(time)}.${String(Math.floor(time % SECOND)).padStart(6, '0')}${zone}`;
}
