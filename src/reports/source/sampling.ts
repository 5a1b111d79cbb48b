import { setTimeout as sleep } from 'node:timers/promises';
import { pmapi } from '../../native/pmapi.js';
import { withErrorContext } from './pcp-errors.js';
import type { Options } from '../options/options.js';

const LONGEST_SLEEP_MS = 2 ** 31 - 1;

export interface Sampling {
  /** Between a live host's samples, in microseconds. An archive gives its records as they are. */
  readonly step: number;
  /** The most samples to take. */
  readonly count?: number;
  readonly excludesFinish?: boolean;
  /** Overrides the start of the source's window. */
  readonly start?: number;
  /** Overrides the finish of the source's window. */
  readonly last?: number;
}

/** The -t option in microseconds. */
export function stepOf(options: Options): number | undefined {
  const text = options.text('interval');
  if (text === undefined) return undefined;
  const step = withErrorContext(`the interval "${text}" is not valid`, () => pmapi.parseInterval(text));
  if (step < 1000) throw new Error(`the interval "${text}" must be a millisecond or more`);
  return step;
}

/** The -s option. */
export function samplesOf(options: Options): number | undefined {
  return options.integer('samples', 1, 2 ** 31 - 1);
}

/** Yields 0, 1, 2 and so on, each when a live sample is due. Times are in microseconds. */
export async function* sampleTimer(start: number, step: number, count: number, last: number): AsyncGenerator<number> {
  // The monotonic clock keeps the interval right when the system time is set.
  const origin = performance.now() + Math.max(0, start / 1000 - Date.now());
  for (let taken = 0, tick = 0; taken < count && start + tick * step <= last; taken++) {
    const due = origin + (tick * step) / 1000;
    for (let left; (left = due - performance.now()) > 0;) await sleep(Math.min(left, LONGEST_SLEEP_MS));
    yield taken;
    // Samples that were missed are not made up for in a burst.
    tick = Math.max(tick + 1, Math.round(((performance.now() - origin) * 1000) / step));
  }
}
