import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { parsePickledList, readCacheTable, readPickledTable } from '../../src/pcp/stock-tables.js';
import { scratchFolder } from '../cli.js';
import { mutated } from '../mutated.js';

const folder = join((process.env.PCP_VAR_DIR = scratchFolder()), 'config/pmda');
mkdirSync(folder, { recursive: true });

const PICKLE = '(lp0\nVcontrol\np1\naVé\\u005cb\\U0001f600\np2\naV\np3\na.I01\n.';
const NAMES = ['control', 'é\\b😀', ''];

test('reads a pmdaCache file, past its header and a damaged line', async () => {
  writeFileSync(join(folder, '137.2'), '2 0 1023\n0 1700000000 café\n\0\0\n7 1700000000 far right\n');
  expect(Object.fromEntries(await readCacheTable(137, 2))).toEqual({ café: 0, 'far right': 7 });
});

test('reads a pickled table, which is in Latin-1', async () => {
  writeFileSync(join(folder, '144.0.py'), PICKLE, 'latin1');
  expect(await readPickledTable(144, 0)).toEqual(NAMES);
});

test('finds no names where the stock agent left no file', async () => {
  expect([await readCacheTable(137, 9), await readPickledTable(144, 9)]).toEqual([new Map(), []]);
});

test('warns of a table that cannot be read, and not of one that is absent', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  mkdirSync(join(folder, '137.4'));
  await Promise.all([readCacheTable(137, 4), readCacheTable(137, 6)]);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/cannot read .*137\.4, .*it is not a file/)]]);
  warn.mockRestore();
});

test('takes only whole names from a truncated pickle', () => {
  for (let length = 0; length < PICKLE.length; length++) {
    const names = parsePickledList(PICKLE.slice(0, length));
    expect(names).toEqual(NAMES.slice(0, names.length));
  }
});

test('stops at a damaged entry, because later names would get wrong numbers', () => {
  expect(parsePickledList(PICKLE.replace('aVé', '?'))).toEqual(['control']);
  fc.assert(fc.property(mutated(PICKLE), (text) => void expect(() => parsePickledList(text)).not.toThrow()));
});
