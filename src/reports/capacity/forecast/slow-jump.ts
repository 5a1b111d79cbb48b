import type { Jump } from './jumps.js';
import type { Series } from './series.js';
import { explainedSquaresOf, LinearFits, sum } from './statistics.js';

const LONGEST_DAYS = 3;
const SMALLEST = 0.02;
/** How many times faster than the usual growth it must be. */
const LEAST_SPEED = 4;
const LEAST_SCATTERS = 8;

interface SlowJump extends Jump {
  /** How far the rest of the series typically lies from its line. */
  readonly scatter: number;
}

/** A copy or clean-up that took up to three days, and after which the growth went on as before. */
export function slowJumpOf(
  { days, used, slotsPerDay }: Series,
  explainedByBreakpoint: () => number,
): SlowJump | undefined {
  const end = used.length - 1;
  const lines = new LinearFits(days, used);
  const squares = sum(used.map((value) => value * value));
  if (squares - explainedSquaresOf(lines.fit(0, end)) < SMALLEST ** 2) return undefined;

  const fit = (first: number, last: number): { explainedSquares: number; rate: number; size: number } => {
    const before = lines.fit(0, first);
    const after = lines.fit(last, end);
    const spread = before.spread + after.spread;
    const rate = (before.slope * before.spread + after.slope * after.spread) / spread;
    const apart = ((after.slope - before.slope) ** 2 * before.spread * after.spread) / spread;
    return {
      explainedSquares:
        explainedSquaresOf(before) +
        explainedSquaresOf(lines.fit(first + 1, last - 1)) +
        explainedSquaresOf(after) -
        apart,
      rate,
      size:
        after.intercept +
        (after.slope - rate) * after.middle -
        before.intercept -
        (before.slope - rate) * before.middle,
    };
  };
  let best = { first: 0, last: 0, explainedSquares: -Infinity };
  const consider = (first: number, last: number): void => {
    if (first < 3 || last < first + 3 || last > end - 3) return;
    const { explainedSquares } = fit(first, last);
    if (explainedSquares > best.explainedSquares) best = { first, last, explainedSquares };
  };
  const stride = Math.ceil(slotsPerDay / 6);
  for (let last = end - 3; last > 0; last -= stride) {
    for (let first = last - stride; first >= Math.max(0, last - LONGEST_DAYS * slotsPerDay); first -= stride)
      consider(first, last);
  }
  const rough = best;
  for (let first = rough.first - stride; first <= rough.first + stride; first++) {
    for (let last = rough.last - stride; last <= rough.last + stride; last++) consider(first, last);
  }
  if (best.explainedSquares === -Infinity) return undefined;

  const { first, last, explainedSquares } = best;
  const { rate, size } = fit(first, last);
  const scatter = Math.sqrt(Math.max(0, squares - explainedSquares) / used.length);
  const extraRate = size / (days[last]! - days[first]!);
  if (
    Math.abs(size) < Math.max(SMALLEST, LEAST_SCATTERS * scatter) ||
    Math.abs(extraRate) < LEAST_SPEED * Math.abs(rate)
  )
    return undefined;
  // A surge that is still going on is a new rate and not a jump.
  const after = lines.fit(last, end);
  const isOver = Math.abs(after.slope - rate) + (2 * scatter) / Math.sqrt(after.spread) < 0.3 * Math.abs(extraRate);
  return isOver && explainedSquares - explainedByBreakpoint() > 30 * scatter ** 2
    ? { first, last, size, scatter }
    : undefined;
}
