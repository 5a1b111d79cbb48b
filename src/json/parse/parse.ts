import { isUtf8 } from 'node:buffer';
import { tooLarge } from '../../system/file.js';
import { decodeText } from '../../text/decode.js';
import { JsonSyntaxError } from '../errors.js';
import type { JsonValue, Tree } from '../value.js';
import { JSON_LIMITS } from './limits.js';
import { Parser } from './parser.js';

function textOf(source: string | Uint8Array): string {
  if (source.length > JSON_LIMITS.bytes) throw tooLarge(JSON_LIMITS.bytes);
  if (typeof source === 'string') return source.replace(/^\ufeff+/, '');
  const text = decodeText(source);
  const replaced = text.indexOf('\ufffd');
  // Guessing a code page could silently change names, so invalid UTF-8 is refused (zero bytes mean UTF-16).
  if (replaced >= 0 && !source.includes(0) && !isUtf8(source)) {
    throw new JsonSyntaxError('bytes that are not UTF-8: save the document as UTF-8', text, replaced);
  }
  return text;
}

function exactNumber(literal: string): number | bigint {
  const number = Number(literal);
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER || /[.eEIN]/.test(literal) ? number : BigInt(literal);
}

export function parseTree<N>(source: string | Uint8Array, toNumber: (literal: string) => N): Tree<N> {
  return new Parser(textOf(source), toNumber).document();
}

export interface ParseOptions {
  /** Accepts NaN, Infinity and -Infinity, which are not JSON but are what Python writes. */
  readonly allowsNonFinite?: boolean;
}

/** Bytes are UTF-8 or UTF-16, with or without a byte-order mark. Of two equal keys, the last gives the value. */
export function parseJson(source: string | Uint8Array, { allowsNonFinite }: ParseOptions = {}): JsonValue {
  return new Parser(textOf(source), exactNumber, allowsNonFinite).document();
}
