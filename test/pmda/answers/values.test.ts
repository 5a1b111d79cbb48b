import { expect, test } from 'vitest';
import { codes } from '../../../src/pmda/declare/errors.js';
import { family, gauge, text } from '../../../src/pmda/index.js';
import { directClient, pmid } from '../direct-client.js';

const indom = { serial: 0, help: 'Values', name: (row: unknown) => JSON.stringify(String(row)) };

test.each([
  ['i32', -(2 ** 31) - 1, -(2 ** 31), 2 ** 31, 2 ** 31 - 1],
  ['u32', -1, 0, 2 ** 32, 2 ** 32 - 1],
  ['i64', -(2n ** 63n) - 1n, -(2n ** 63n), 2n ** 63n, 2n ** 63n - 1n],
  ['u64', -1n, 0n, 2n ** 64n, 2n ** 64n - 1n],
  ['float', -1e39, -(2 ** 127), 1e39, 2 ** 127],
] as const)('serves the limits of a %s, and leaves out values beyond them', async (type, ...rows) => {
  const metrics = { 'a.x': gauge<number | bigint, typeof type>(0, 'none', 'X', (row) => row, { type }) };
  const { fetch } = await directClient({ families: [family({ read: () => rows, indom, metrics })] });
  expect(await fetch(pmid(0))).toEqual({ 1: rows[1], 3: rows[3] });
});

test('leaves out a string that a NUL would cut short', async () => {
  const metrics = { 'a.x': text<string>(0, 'X', (row) => row) };
  const { fetch } = await directClient({ families: [family({ read: () => ['a\0b', 'c'], indom, metrics })] });
  expect(await fetch(pmid(0))).toEqual({ 1: 'c' });
});

test('stores nothing if one value of a request is refused', async () => {
  const stored: bigint[] = [];
  const metrics = {
    'a.writable': gauge(0, 'none', 'W', () => 0, { store: (value) => void stored.push(value) }),
    'a.read_only': gauge(1, 'none', 'R', () => 0),
  };
  const { ask } = await directClient({ families: [family({ metrics })] });
  const U64 = 3;
  const store = (...items: number[]) =>
    ask({ kind: 'store', values: items.map((item) => ({ pmid: pmid(item), instance: -1, type: U64, value: 7n })) });
  expect([await store(0, 1), stored]).toEqual([codes.PM_ERR_PERMISSION, []]);
  expect([await store(0), stored]).toEqual([0, [7n]]);
});

test('gives a column writer zeros, in a buffer of its own unless it agrees to share one', async () => {
  const metrics = {
    'a.own': gauge<number>(0, 'none', 'X', { column: (_, into) => new BigUint64Array(into.buffer).set([5n]) }),
    'a.shared': gauge<number>(1, 'none', 'X', { sharesBuffer: true, column: (_, into) => void into[1]++ }),
  };
  const { fetch } = await directClient({ families: [family({ read: () => [1, 2], indom, metrics })] });
  for (let round = 0; round < 2; round++) {
    expect(await fetch(pmid(1))).toEqual({ 0: 0n, 1: 1n });
    expect(await fetch(pmid(0))).toEqual({ 0: 5n, 1: 0n });
  }
});
