import type { Tree } from './value.js';

/** A number as its document spells it, which no conversion has rounded. */
export class NumberLiteral {
  constructor(readonly text: string) {}
}

export type Printable = Tree<number | bigint | NumberLiteral>;
export type Write = (text: string) => void;

/** What JSON.stringify leaves raw, though it would steer a terminal or is not allowed in YAML. */
const UNSAFE = /[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff]/g;

/** Means the same in JSON and in YAML. */
export function quoted(text: string): string {
  return JSON.stringify(text).replace(UNSAFE, (unsafe) => `\\u${unsafe.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function spelled(number: number): string {
  if (Number.isNaN(number)) throw new RangeError('JSON has no NaN');
  if (!Number.isFinite(number)) return number > 0 ? '1e999' : '-1e999';
  if (Object.is(number, -0)) return '-0';
  // In plain digits it would be read back as an exact integer, which it is not.
  return Math.abs(number) > Number.MAX_SAFE_INTEGER ? number.toExponential() : String(number);
}

/** The JSON of a value that has no members, or undefined for one that has. */
export function leafText(value: Printable): string | undefined {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'number') return spelled(value);
  if (value === null || typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  if (value instanceof NumberLiteral) return value.text;
  if (value instanceof Map) return value.size === 0 ? '{}' : undefined;
  if (Array.isArray(value)) return value.length === 0 ? '[]' : undefined;
  throw new TypeError('not a JsonValue: an object must be a Map, and nothing may be undefined');
}

/** Keyed by string in an object, and by number in an array. */
export function membersOf(container: Printable): Iterable<[string | number, Printable]> {
  return (container as Printable[] | Map<string, Printable>).entries();
}
