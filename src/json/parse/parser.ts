import { JsonSyntaxError } from '../errors.js';
import type { Tree } from '../value.js';
import { JSON_LIMITS } from './limits.js';

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const NON_FINITE = /NaN|-?Infinity/y;
const ESCAPE = /["\\/bfnrt]|u[\da-fA-F]{4}/y;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const SHORT_ARRAY = 32;
const TOO_DENSE =
  'too many objects and arrays for its size: a large document needs ' +
  `${JSON_LIMITS.charactersPerObject} characters for each object and ${JSON_LIMITS.charactersPerArray} for each array`;

function describe(code: number | undefined): string {
  if (code === undefined) return 'the end of the document';
  if (code > 0x20 && code < 0x7f) return code === QUOTE ? `'"'` : `"${String.fromCharCode(code)}"`;
  return `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
}

/** An RFC 8259 parser, needed because JSON.parse in Node 20 rounds a number before a reviver sees it. */
export class Parser<N> {
  private at = 0;
  private values = 0;
  private charactersDue = -JSON_LIMITS.charactersShort;

  constructor(
    private readonly text: string,
    private readonly toNumber: (literal: string) => N,
    private readonly allowsNonFinite = false,
  ) {}

  document(): Tree<N> {
    const root = this.value(0);
    if (this.peek() !== undefined) this.expected('the end of the document');
    return root;
  }

  private value(depth: number): Tree<N> {
    const first = this.peek();
    if (++this.values > JSON_LIMITS.values) this.fail(`more than ${JSON_LIMITS.values} values`);
    switch (first) {
      case '{':
        return this.object(depth + 1);
      case '[':
        return this.array(depth + 1);
      case '"':
        return this.string();
      case 't':
        return this.keyword('true', true);
      case 'f':
        return this.keyword('false', false);
      case 'n':
        return this.keyword('null', null);
      default:
        return this.number();
    }
  }

  private object(depth: number): Map<string, Tree<N>> {
    this.open(depth, JSON_LIMITS.charactersPerObject);
    const members = new Map<string, Tree<N>>();
    if (this.take('}')) return members;
    do {
      const key = this.key();
      if (!this.take(':')) this.expected('":"');
      members.set(key, this.value(depth));
    } while (this.take(','));
    if (!this.take('}')) this.expected('"," or "}"');
    return members;
  }

  private array(depth: number): Tree<N>[] {
    this.open(depth, JSON_LIMITS.charactersPerArray);
    const items: Tree<N>[] = [];
    if (this.take(']')) return items;
    do items.push(this.value(depth));
    while (this.take(','));
    if (!this.take(']')) this.expected('"," or "]"');
    // V8 over-allocates an array on its first push, and a copy releases the spare capacity.
    return items.length < SHORT_ARRAY ? items.slice() : items;
  }

  private open(depth: number, characters: number): void {
    if ((this.charactersDue += characters) > this.at) this.fail(TOO_DENSE);
    if (depth > JSON_LIMITS.depth) this.fail(`nested more than ${JSON_LIMITS.depth} deep`);
    this.at++;
  }

  private key(): string {
    if (this.peek() !== '"') this.expected('a key in double quotes');
    const start = this.at;
    const key = this.string();
    if (key.length > JSON_LIMITS.keyLength) this.fail(`a key of more than ${JSON_LIMITS.keyLength} characters`, start);
    return key;
  }

  private string(): string {
    const { text } = this;
    const start = this.at++;
    let escaped = false;
    for (let code = text.charCodeAt(this.at); code !== QUOTE; code = text.charCodeAt(this.at)) {
      if (!(code >= 0x20)) this.expected('a closing quote');
      this.at++;
      if (code !== BACKSLASH) continue;
      escaped = true;
      if (!this.skip(ESCAPE)) this.expected('an escape such as \\\\, \\n or \\u00e9');
    }
    this.at++;
    return escaped ? (JSON.parse(text.slice(start, this.at)) as string) : text.slice(start + 1, this.at - 1);
  }

  private number(): N {
    const start = this.at;
    if (this.allowsNonFinite && this.skip(NON_FINITE)) return this.toNumber(this.text.slice(start, this.at));
    if (!this.skip(NUMBER)) this.expected(this.take('-') ? 'a digit right after "-"' : 'a value');
    const { numberLength } = JSON_LIMITS;
    if (this.at - start > numberLength) this.fail(`a number of more than ${numberLength} characters`, start);
    return this.toNumber(this.text.slice(start, this.at));
  }

  private keyword<T>(keyword: string, value: T): T {
    if (!this.text.startsWith(keyword, this.at)) this.expected('a value');
    this.at += keyword.length;
    return value;
  }

  /** Skips white space and returns the next character without consuming it. */
  private peek(): string | undefined {
    let code = this.text.charCodeAt(this.at);
    while (code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09) code = this.text.charCodeAt(++this.at);
    return this.text[this.at];
  }

  private take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  private expected(what: string): never {
    this.fail(`expected ${what} but found ${describe(this.text.codePointAt(this.at))}`);
  }

  private fail(problem: string, offset: number = this.at): never {
    throw new JsonSyntaxError(problem, this.text, offset);
  }
}
