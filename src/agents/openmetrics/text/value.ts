import type { NumericType } from '../../../pmda/index.js';
import { detached } from './exposition.js';

export type ValueType = NumericType | 'string';
export type Value = number | bigint | string;

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const SPECIAL = /^([+-]?)(?:(nan)|inf|infinity)$/i;
const WHOLE = /^([+-]?\d{1,20})(?:\.0*)?$/;

/** Undefined unless the text is a number. Whether that fits the type is left to the library. */
export function parseValue(text: string, type: ValueType): Value | undefined {
  if (type === 'string') return detached(text);
  const whole = type === 'u64' || type === 'i64' ? WHOLE.exec(text) : null;
  if (whole) return BigInt(whole[1]!);
  if (DECIMAL.test(text)) return Number(text);
  const [special, sign, nan] = SPECIAL.exec(text) ?? [];
  if (special === undefined) return undefined;
  return nan ? NaN : sign === '-' ? -Infinity : Infinity;
}
