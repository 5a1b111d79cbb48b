import type { Boundaries } from './periods.js';

// Times are in microseconds.

export const atEachRecord: Boundaries = { at: () => 'after', restart: () => {} };

/** Ends a period at the record that is nearest to each step. */
export function nearSteps(origin: number, step: number): Boundaries {
  let due: number | undefined;
  return {
    at: (from, to) => {
      const slack = (to - from) / 2;
      due ??= origin + (Math.floor((from + slack - origin) / step) + 1) * step;
      if (to + slack < due) return undefined;
      due = undefined;
      return 'after';
    },
    restart: () => (due = undefined),
  };
}

/** Gives a period of its own to a record that spans the end of a step, and ends one where a step and a record end. */
export function aroundSteps(origin: number, step: number): Boundaries {
  return {
    at: (from, to) => {
      const end = origin + (Math.floor((from - origin) / step) + 1) * step;
      return to > end ? 'around' : to === end ? 'after' : undefined;
    },
    restart: () => {},
  };
}
