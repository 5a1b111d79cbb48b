import { pmapi } from '../../native/pmapi.js';
import { pcpZone } from '../options/zones.js';

// Times are in microseconds since the epoch, and are shown in the zone that the options chose,
// or in a host's own where a report has several. That zone then stays in use.

export const SECOND = 1_000_000;

const WEEKDAYS = 'Sun Mon Tue Wed Thu Fri Sat'.split(' ');
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

interface Minute {
  readonly number: number;
  readonly hostZone: string | undefined;
  /** The text before and after the seconds. */
  readonly ctime: readonly [string, string];
  readonly iso: readonly [string, string];
}

let cached: Minute | undefined;

/** Takes a zone as the variable TZ does. */
export function useZone(zone: string): void {
  pmapi.useZone(pcpZone(zone));
  cached = undefined;
}

/** Call after a source has been opened, which may have put its own zone in use. */
export function forgetZone(): void {
  cached = undefined;
}

/** A source may name a zone that this host lacks, which is no reason to refuse it. */
export function useHostZone(zone: string): void {
  try {
    useZone(zone);
  } catch {
    useZone('UTC');
  }
}

function twoDigits(number: number): string {
  return number < 10 ? `0${number}` : `${number}`;
}

// libpcp sets the process's zone anew for each conversion, which is too slow to do for each sample.
function minuteOf(time: number, hostZone: string | undefined): Minute {
  const number = Math.floor(time / (60 * SECOND));
  if (cached?.number === number && cached.hostZone === hostZone) return cached;
  if (hostZone !== undefined) useHostZone(hostZone);
  const ahead = Math.round(pmapi.zoneOffset(number * 60) / 60);
  const date = new Date((number + ahead) * 60_000);
  const iso = date.toISOString().slice(0, -7);
  const day = `${WEEKDAYS[date.getUTCDay()]} ${MONTHS[date.getUTCMonth()]} ${String(date.getUTCDate()).padStart(2)}`;
  const zone = `${ahead < 0 ? '-' : '+'}${twoDigits(Math.floor(Math.abs(ahead) / 60))}:${twoDigits(Math.abs(ahead) % 60)}`;
  return (cached = {
    number,
    hostZone,
    ctime: [`${day} ${iso.slice(-6)}`, ` ${date.getUTCFullYear()}`],
    iso: [iso, zone],
  });
}

function secondsOf(time: number): string {
  return twoDigits(Math.floor(time / SECOND) % 60);
}

/** Fri Aug  1 14:34:51 2014 */
export function ctime(time: number, hostZone?: string): string {
  const [before, after] = minuteOf(time, hostZone).ctime;
  return before + secondsOf(time) + after;
}

/** 2014-08-01T14:34:51.247847+10:00 */
export function isoTime(time: number, hostZone?: string): string {
  const [before, zone] = minuteOf(time, hostZone).iso;
  return `${before}${secondsOf(time)}.${String(Math.floor(time % SECOND)).padStart(6, '0')}${zone}`;
}

/** 2014-08-01 14:34 */
export function minuteText(time: number, hostZone?: string): string {
  return isoTime(time, hostZone).slice(0, 16).replace('T', ' ');
}
