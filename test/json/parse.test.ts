import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JSON_LIMITS, JsonSyntaxError, parseJson, valueAt, type JsonObject } from '../../src/json/index.js';
import { mutated } from '../mutated.js';
import { plain } from './documents.js';

function agreesWithJsonParse(text: string) {
  let expected: unknown;
  try {
    expected = JSON.parse(text);
  } catch {
    expect(() => parseJson(text)).toThrow(JsonSyntaxError);
    return;
  }
  deepStrictEqual(plain(parseJson(text)), expected);
}

const tokens = fc.constantFrom(...'{}[],:"\\/-+.eE019 \t\r\n\f\xa0u', 'true', 'null', 'fals', '"a"', '\\ud800', '"a":');

test.each([
  ['valid documents', fc.json({ stringUnit: 'binary' })],
  ['damaged documents', mutated('{"a": [1, -0.5e+10, true, null], "b\\u00e9\\n": {"c": false, "c": ""}}')],
  ['jumbled tokens', fc.array(tokens, { maxLength: 7 }).map((parts) => parts.join(''))],
])('accepts, refuses and reads %s as JSON.parse does', (_, texts) => {
  fc.assert(fc.property(texts, agreesWithJsonParse), { numRuns: 3000 });
});

test('keeps integers exact beyond 2^53', () => {
  expect(parseJson('[9007199254740991, 9007199254740993, -9223372036854775808, 1e19, -0]')).toEqual([
    2 ** 53 - 1,
    2n ** 53n + 1n,
    -(2n ** 63n),
    1e19,
    -0,
  ]);
});

test("takes Python's NaN and Infinity only when asked to", () => {
  expect(parseJson('[NaN, -Infinity, -1]', { allowsNonFinite: true })).toEqual([NaN, -Infinity, -1]);
  expect(() => parseJson('[NaN]')).toThrow('expected a value');
});

test('keeps the order of keys, and "__proto__" as one of them', () => {
  expect([...(parseJson('{"2":0,"__proto__":0,"1":0}') as JsonObject).keys()]).toEqual(['2', '__proto__', '1']);
});

test.each(['', '\ufeff'])('reads UTF-8 and UTF-16 that start with %j', (mark) => {
  const text = `${mark}["é😀\ufffd"]`;
  for (const source of [text, Buffer.from(text), Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()]) {
    expect(parseJson(source)).toEqual(['é😀\ufffd']);
  }
});

test('refuses a legacy code page rather than misread it', () => {
  expect(() => parseJson(Buffer.from('["café"]', 'latin1'))).toThrow('line 1, column 6: bytes that are not UTF-8');
});

test.each([
  ['', 'line 1, column 1: expected a value but found the end of the document'],
  ['{\r\n "a": secret}', 'line 2, column 7: expected a value but found "s"'],
  ['{"a":1,\r}', 'line 2, column 1: expected a key in double quotes but found "}"'],
  ['"\x1b"', 'line 1, column 2: expected a closing quote but found U+001B'],
  ['{}\n{}', 'line 2, column 1: expected the end of the document but found "{"'],
])('says where %j goes wrong', (text, message) => {
  expect(() => parseJson(text)).toThrow(expect.objectContaining({ message }));
});

test('refuses what is beyond a limit', () => {
  const { bytes, depth, values, numberLength, keyLength } = JSON_LIMITS;
  expect(parseJson('['.repeat(depth) + ']'.repeat(depth))).toHaveLength(1);
  expect(() => parseJson('['.repeat(1e6))).toThrow('column 257: nested more than 256 deep');
  expect(() => parseJson(Buffer.alloc(bytes + 1))).toThrow('larger than 64 MiB');
  expect(() => parseJson(`[${'0,'.repeat(values)}`)).toThrow('more than 2000000 values');
  expect(() => parseJson('9'.repeat(numberLength + 1))).toThrow('a number of more than');
  expect(() => parseJson(`{"${'k'.repeat(keyLength + 1)}":0}`)).toThrow('a key of more than');
});

test('follows pointers, with or without the leading slash', () => {
  const root = parseJson('{"a":[5,null],"":1,"x/y":2,"~1":3,"0":4}');
  const found = ['', '/a/0', 'a/0', 'a/1', '/', 'x~1y', '~01', '0'].map((pointer) => valueAt(root, pointer));
  expect(found).toEqual([root, 5, 5, null, 1, 2, 3, 4]);
  for (const pointer of ['a/2', 'a/-', 'a/00', 'a/', 'a/length', 'a/0/0', 'b/c', 'constructor']) {
    expect(valueAt(root, pointer)).toBeUndefined();
  }
  expect(() => valueAt(root, 'a~')).toThrow('bad pointer');
});

test.each(['{}', '{"":0}', '[]', '[{}]', '[[[[]]]]'])('refuses six megabytes of %s before their end', (element) => {
  const text = `[${`${element},`.repeat(6e6 / (element.length + 1))}0]`;
  expect(() => parseJson(text)).toThrow(/^line 1, column [1-3]?\d{6}: too many objects and arrays for its size/);
});

test('takes any 100,000 objects, and more where they hold something', () => {
  expect(parseJson(`[${'{},'.repeat(100_000)}0]`)).toHaveLength(100_001);
  expect(parseJson(`[${'{"size":123},[1],'.repeat(300_000)}0]`)).toHaveLength(600_001);
});
