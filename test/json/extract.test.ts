import { closeSync, existsSync, fstatSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { extractJson, extractParsed, field, flags, instances, parseJson, readJson } from '../../src/json/index.js';
import type { Table } from '../../src/json/index.js';
import { scratchFolder } from '../cli.js';

const CEPH = '../shared/data/json/ceph_data1.json';
const folder = scratchFolder();

function leniently<T extends Table>(text: string, table: T) {
  const errors: string[] = [];
  const values = extractParsed(parseJson(text), table, { onValueError: ({ pointer }) => errors.push(pointer) });
  return { values, errors };
}

test('takes values from a string, bytes, a descriptor and streams', async () => {
  const text = '{"name":"é","io":{"bytes":18446744073709551615}}';
  const path = join(folder, 'a.json');
  writeFileSync(path, text);
  const descriptor = openSync(path, 'r');
  const byteByByte = Readable.from([...Buffer.from(text)].map((byte) => Uint8Array.of(byte)));
  const table = { name: field('name', 'string'), bytes: field('/io/bytes', 'u64') };
  for (const source of [
    text,
    Buffer.from(text),
    descriptor,
    byteByByte,
    Readable.from([text]),
    new Blob([text]).stream(),
  ]) {
    expect(await extractJson(source, table)).toEqual({ name: 'é', bytes: 2n ** 64n - 1n });
  }
  closeSync(descriptor);
});

test('gives up on an endless source, and leaves its descriptor open', async () => {
  const descriptor = openSync('/dev/zero', 'r');
  await expect(readJson(descriptor)).rejects.toThrow('larger than 64 MiB');
  expect(fstatSync(descriptor).isCharacterDevice()).toBe(true);
  closeSync(descriptor);
});

test.each([
  ['i32', -(2n ** 31n), 2n ** 31n - 1n, Number],
  ['u32', 0n, 2n ** 32n - 1n, Number],
  ['i64', -(2n ** 63n), 2n ** 63n - 1n, BigInt],
  ['u64', 0n, 2n ** 64n - 1n, BigInt],
] as const)('gives an %s exactly or not at all', (type, min, max, represent) => {
  fc.assert(
    fc.property(fc.oneof(fc.constantFrom(min - 1n, min, max, max + 1n), fc.bigInt(min - max, 2n * max)), (integer) => {
      const fits = integer >= min && integer <= max;
      expect(leniently(`[${integer}]`, { value: field('0', type) })).toEqual(
        fits ? { values: { value: represent(integer) }, errors: [] } : { values: {}, errors: ['/0'] },
      );
    }),
  );
});

test.each([
  ['1.5', 'i32'],
  ['9007199254740993.0', 'u64'],
  ['1e39', 'float'],
  ['1e400', 'double'],
  ['"1"', 'u32'],
  ['true', 'double'],
  ['1', 'string'],
] as const)('refuses %s as %s', async (text, type) => {
  await expect(extractJson(`{"a":${text}}`, { a: field('a', type) })).rejects.toThrow(/^\/a: expected /);
});

test('converts what fits, and has no value for null or nothing', () => {
  const table = { a: field('0', 'u64'), b: field('1', 'i32'), c: field('2', 'float'), d: field('3', 'u32') };
  expect(leniently('[1e3,-0,0.1,null]', { ...table, e: field('4', 'string') })).toEqual({
    values: { a: 1000n, b: 0, c: Math.fround(0.1) },
    errors: [],
  });
});

test.each([
  ['{"a":true,"b":false,"c":true}', 0x80000001, []],
  ['{"a":false}', 0, []],
  ['{}', undefined, []],
  ['{"a":true,"b":"no"}', undefined, ['/b']],
])('makes flag bits of %s', (text, state, errors) => {
  expect(leniently(text, { state: flags({ a: 1, b: 2, c: 2 ** 31 }) })).toEqual({ values: { state }, errors });
});

test('names instances by position', () => {
  expect(leniently('[5,null,-1,7]', { all: instances('', field('', 'u32')) })).toEqual({
    values: { all: new Map(Object.entries({ 0: 5, 3: 7 })) },
    errors: ['/2'],
  });
});

test('names instances by a member, and a bad element costs only itself', () => {
  const text = '{"d":[{"id":"a 1","n":1},{"id":"a 2","n":"x"},{"id":"a 1","n":3},{"n":4},{"id":7,"n":5}]}';
  expect(leniently(text, { disks: instances('d', { n: field('n', 'u32') }, { name: 'id' }) })).toEqual({
    values: { disks: new Map(Object.entries({ 'a 1': { n: 1 }, 'a 2': {}, 7: { n: 5 } })) },
    errors: ['/d/1/n', '/d/2', '/d/3/id'],
  });
});

test('still accepts the deprecated onMisfit', () => {
  const errors: string[] = [];
  extractParsed(parseJson('["x"]'), { n: field('0', 'u32') }, { onMisfit: ({ pointer }) => errors.push(pointer) });
  expect(errors).toEqual(['/0']);
});

test('refuses a wrong declaration before it sees a document', () => {
  expect(() => field('a', 'int' as 'i32')).toThrow('a: no type "int"');
  expect(() => field('a~b', 'i32')).toThrow('bad pointer');
  expect(() => flags({ a: 2 ** 32 })).toThrow('a: a flag must be');
  expect(() => instances('a', { b: 'u32' } as never)).toThrow('b: make each row');
});

test.skipIf(!existsSync(CEPH))("reads Ceph's counters from the shared data", async () => {
  const descriptor = openSync(CEPH, 'r');
  const table = { ops: field('filestore/journal_ops', 'u64'), time: field('filestore/journal_latency/sum', 'double') };
  expect(await extractJson(descriptor, table)).toEqual({ ops: 386n, time: 36.417826 });
  closeSync(descriptor);
});
