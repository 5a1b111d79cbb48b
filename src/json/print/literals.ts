import type { Tree } from '../value.js';

/** A number's original text, kept so that printing does not round it. */
export class NumberLiteral {
  constructor(readonly text: string) {}
}

export type Printable = Tree<number | bigint | NumberLiteral>;
export type Write = (text: string) => void;

/** Characters that JSON.stringify does not escape, but that control a terminal or are invalid in YAML. */
const UNSAFE = /[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff]/g;

/** A string literal that is valid in both JSON and YAML. */
export function quoted(text: string): string {
  return JSON.stringify(text).replace(UNSAFE, (unsafe) => `\\u${unsafe.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function numberText(number: number): string {
  if (Number.isNaN(number)) throw new RangeError('JSON has no NaN');
  if (!Number.isFinite(number)) return number > 0 ? '1e999' : '-1e999';
  if (Object.is(number, -0)) return '-0';
  // Without an exponent, this rounded value would be parsed back as an exact integer.
  return Math.abs(number) > Number.MAX_SAFE_INTEGER ? number.toExponential() : String(number);
}

/** The JSON of a value that has no members, or undefined for one that has. */
export function leafText(value: Printable): string | undefined {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'number') return numberText(value);
  if (value === null || typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  if (value instanceof NumberLiteral) return value.text;
  if (value instanceof Map) return value.size === 0 ? '{}' : undefined;
  if (Array.isArray(value)) return value.length === 0 ? '[]' : undefined;
  throw new TypeError('not a JsonValue: an object must be a Map, and nothing may be undefined');
}

/** Keyed by string in an object, and by number in an array. */
export function entriesOf(container: Printable): Iterable<[string | number, Printable]> {
  return (container as Printable[] | Map<string, Printable>).entries();
}
