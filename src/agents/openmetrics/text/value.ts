import type { NumericType } from '../../../pmda/index.js';
import { copyString } from './chunks.js';

export type ValueType = NumericType | 'string';
export type Value = number | bigint | string;

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const SPECIAL = /^([+-]?)(?:(nan)|inf|infinity)$/i;
const WHOLE = /^([+-]?\d{1,20})(?:\.0*)?$/;
/** The lowest value of each type, and the first that is too high. */
const RANGES = {
  i32: [-(2 ** 31), 2 ** 31],
  u32: [0, 2 ** 32],
  i64: [-(2 ** 63), 2 ** 63],
  u64: [0, 2 ** 64],
} as const;

export function isNumber(text: string): boolean {
  return DECIMAL.test(text) || SPECIAL.test(text);
}

function real(text: string, isFloat: boolean): number | undefined {
  if (DECIMAL.test(text)) {
    const number = Number(text);
    return Number.isFinite(isFloat ? Math.fround(number) : number) ? number : undefined;
  }
  const [special, sign, nan] = SPECIAL.exec(text) ?? [];
  if (special === undefined) return undefined;
  return nan ? NaN : sign === '-' ? -Infinity : Infinity;
}

/** Undefined unless the text is a value that the type can hold. */
export function parseValue(text: string, type: ValueType): Value | undefined {
  if (type === 'double' || type === 'float') return real(text, type === 'float');
  if (type === 'string') return text.includes('\0') ? undefined : copyString(text);
  const whole = type === 'u64' || type === 'i64' ? WHOLE.exec(text) : null;
  const number = whole ? BigInt(whole[1]!) : (real(text, false) ?? NaN);
  const [lowest, tooHigh] = RANGES[type];
  return (whole || Number.isInteger(number)) && number >= lowest && number < tooHigh ? number : undefined;
}

/** Why `parseValue` returned undefined. */
export function valueErrorText(text: string, type: ValueType): string {
  return isNumber(text) || type === 'string' ? `the value does not fit the type ${type}` : 'the value is not a number';
}
