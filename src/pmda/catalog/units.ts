import { pmda } from '../../native/pmda.js';

/** The 32 bits of a pmUnits, or undefined if PCP has no such units. */
export function parseUnits(text: string): number | undefined {
  return text === 'none' ? 0 : pmda.parseUnits(text);
}

/** Whether a metric can be declared with the units `{ custom: text }`. */
export function isValidUnits(text: string): boolean {
  return parseUnits(text) !== undefined;
}
