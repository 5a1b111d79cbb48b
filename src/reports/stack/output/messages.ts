import { firstFew, durationText } from '../../output/format.js';
import type { Caveat } from '../layers/added.js';
import type { Layer, State } from '../layers/layers.js';

const CAVEATS: Readonly<Record<Caveat, string>> = {
  changed: 'its table changed',
  'unknown-below': 'no values below',
  'includes-below': 'includes what is below',
  shared: 'shared below',
  cached: 'not all goes below',
  split: 'split below',
  merged: 'merged below',
  copies: 'waits for the slowest leg',
  'own-io': 'makes I/O of its own',
  'counted-twice': 'double counts halved',
  'slower-below': 'quicker than below',
};

const STATES: Partial<Record<State, string>> = {
  waiting: 'has requests in flight and completed none',
  reset: 'had its counters reset',
  partial: 'has counters for only part of the time',
  unmeasured: 'has no counters',
};

export function msText(ms: number): string {
  return ms.toFixed(ms < 10 ? 2 : ms < 1000 ? 1 : 0);
}

export function namesText(layers: readonly Layer[]): string {
  return firstFew(layers.map(({ device }) => device.name))
    .join(', ')
    .replace(/, (?:and )?([^,]*)$/, ' and $1');
}

export function caveatsText({ added }: Layer): string {
  return added.caveats.map((caveat) => CAVEATS[caveat]).join(', ');
}

/** What follows the device's name. Undefined where it is plainly idle or active. */
export function stateText({ state, activity }: Layer): string | undefined {
  if (state === 'suspended') return `was suspended for ${durationText(Math.round(activity.suspendedSeconds))}`;
  return state === 'hung' ? `was hung for ${durationText(Math.round(activity.hungSeconds))}` : STATES[state];
}
