import { ctime, isoTime, SECOND } from '../clock.js';

const HOUR = 3600;
const DAY = 24 * HOUR;
const STEPS = [1, 2, 5, 15, 30, 60, 120, 300, 900, 1800]
  .concat([1, 2, 3, 6, 12].map((hours) => hours * HOUR))
  .concat([1, 2, 4, 7, 14, 28, 56, 91, 182, 365].map((days) => days * DAY));
/** As many labels as fit on a phone. */
const MOST_TICKS = 5;

export interface TimeAxis {
  readonly start: number;
  readonly end: number;
  readonly zone: string | undefined;
}

/** Round times of the zone's clock, with their labels. */
export function ticksOf({ start, end, zone }: TimeAxis): [time: number, label: string][] {
  const seconds = (end - start) / SECOND;
  const step = STEPS.find((each) => seconds / each <= MOST_TICKS) ?? Math.ceil(seconds / DAY / MOST_TICKS) * DAY;
  const ahead = Date.parse(`${isoTime(start, zone).slice(0, 19)}Z`) / 1000 - Math.floor(start / SECOND);
  const ticks: [number, string][] = [];
  for (let wall = Math.ceil((start / SECOND + ahead) / step) * step; (wall - ahead) * SECOND <= end; wall += step) {
    const time = (wall - ahead) * SECOND;
    // A day is labelled by its noon, which a change to summer time cannot move to another day.
    const [, month, day, clock, year] = ctime(time + (step < DAY ? 0 : 12 * HOUR * SECOND), zone).split(/ +/);
    const isDate = step >= DAY || clock === '00:00:00';
    ticks.push([time, isDate ? `${month} ${step > 90 * DAY ? year : day}` : clock!.slice(0, step < 60 ? 8 : 5)]);
  }
  return ticks;
}
