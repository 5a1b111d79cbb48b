import { bytesText } from '../../output/format.js';
import { isoTime } from '../../output/clock.js';
import type { UsagePoint } from '../findings.js';
import { DAY } from './history.js';
import type { Model } from './model.js';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const SHORT_HISTORY_DAYS = 2;

export function dateText(time: number): string {
  const [, month, day] = isoTime(time).slice(0, 10).split('-').map(Number);
  return `${day} ${MONTHS[month! - 1]}`;
}

function sizeText(bytes: number): string {
  return bytesText(Math.abs(bytes)).replace(/(?<=\d\d)\.\d|\.0/, '');
}

function periodText(noun: string, days: number): string {
  const hours = Math.round(24 * days);
  if (Math.abs(days - 1) < 0.1) return `${noun === 'trim' ? 'nightly' : 'daily'} ${noun}`;
  if (Math.abs(days - 7) < 0.5) return `weekly ${noun}`;
  return `${noun} every ${days < 1.9 ? `${hours} hours` : `${Math.round(days)} days`}`;
}

export function reasonOf(model: Model, isGrowing: boolean, { time, totalBytes }: UsagePoint): string {
  const { rate, rateError, since, formerRate, cycle, trims, jump, peak } = model;
  const isSignificant = isGrowing || Math.abs(rate) > Math.max(3 * rateError, 1e-5);
  const trend = isSignificant
    ? `${rate > 0 ? 'growing' : 'shrinking'} ${sizeText(rate * totalBytes)} a day`
    : 'not growing';
  const hours = Math.max(1, Math.round(-24 * since));
  const span =
    -since < SHORT_HISTORY_DAYS
      ? `in the last ${hours === 1 ? 'hour' : `${hours} hours`}`
      : `since ${dateText(time + since * DAY)}`;
  const parts = [`${trend} ${span}`];
  if (trims?.haveStopped) parts.push(`the ${periodText('trim', trims.everyDays)} has stopped`);
  else if (model.acceleration > 0) parts[0] = `${trend} now, and ever faster`;
  else if (formerRate !== undefined && isSignificant)
    parts.push(formerRate < rate ? 'the pace has risen' : 'the pace has fallen');
  else if (formerRate !== undefined && formerRate > Math.max(0, rate)) parts.push('growth has ended');
  else if (-since < SHORT_HISTORY_DAYS) parts.push('too short a history to show a daily cycle');
  if (cycle && Math.min(...cycle.shape) < -0.01)
    parts.push(`${periodText('peak', cycle.days)} at ${Math.min(100, Math.round(100 * peak))}%`);
  if (jump && Math.abs(jump.size) > 0.01) {
    parts.push(
      `one ${jump.size > 0 ? 'rise' : 'fall'} of ${sizeText(jump.size * totalBytes)} on ${dateText(time + jump.day * DAY)} left out`,
    );
  }
  return parts.join('; ');
}
