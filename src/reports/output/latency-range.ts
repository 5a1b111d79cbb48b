import { formatNanoseconds } from '../source/histograms/bins.js';
import type { Range } from '../source/histograms/percentiles.js';

// A few bounds fill every row, and are slow to format.
const boundTexts = new Map<number, string>();

function boundText(ns: number): string {
  if (!boundTexts.has(ns)) boundTexts.set(ns, formatNanoseconds(ns));
  return boundTexts.get(ns)!;
}

export function rangeText({ lowerNs, upperNs }: Range): string {
  if (upperNs === Infinity) return `>=${boundText(lowerNs)}`;
  return `${lowerNs === 0 ? '<' : `${boundText(lowerNs)}-`}${boundText(upperNs)}`;
}
