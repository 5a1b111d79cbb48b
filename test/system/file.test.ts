import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readRegularFile, writeDurably } from '../../src/system/file.js';
import { scratch } from '../scratch.js';

const MIB = 2 ** 20;

test.each([0, 1, 65_535, 65_536, 65_537, MIB])('reads a file of %i bytes whole', async (length) => {
  const text = '0123456'.repeat(length).slice(0, length);
  expect(String(await readRegularFile(join(scratch({ file: text }), 'file'), MIB))).toBe(text);
});

test('reads a file of /proc whole, whose size is given as 0, and holds it to the limit', async () => {
  const path = '/proc/self/smaps';
  const mappings = String(await readRegularFile(path, 64 * MIB));
  expect(mappings.length).toBeGreaterThan(65_536);
  expect(mappings.match(/^VmFlags:/gm)).toHaveLength(mappings.match(/^[\da-f]+-[\da-f]+ /gm)!.length);
  await expect(readRegularFile(path, 1024)).rejects.toThrow('larger than');
});

test('refuses a pipe without waiting for a writer', async () => {
  const path = join(scratch(), 'pipe');
  execFileSync('mkfifo', [path]);
  await expect(readRegularFile(path, MIB)).rejects.toThrow('it is not a file');
});

test('appends to a file, or replaces its text', async () => {
  const path = join(scratch({ file: 'an old and longer text' }), 'file');
  await writeDurably(path, 'w', 'one');
  await writeDurably(path, 'a', ' two');
  expect(readFileSync(path, 'utf8')).toBe('one two');
});
