import fc from 'fast-check';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { formatLine, HEADER, parseInstanceFile } from '../../../src/pmda/instances/instance-file.js';
import { InstanceNumbers, MAX_ABSENT } from '../../../src/pmda/instances/instance-numbers.js';

const folder = mkdtempSync(join(tmpdir(), 'instances-'));
afterAll(() => rmSync(folder, { recursive: true }));

const names = fc.uniqueArray(fc.string({ unit: 'binary', minLength: 1 }), { minLength: 1 });
const fileOf = (all: string[]) => HEADER + all.map(formatLine).join('');

test('reads back any names', () => {
  fc.assert(
    fc.property(names, (all) => {
      const numbers = new Map(all.map((name, number) => [name, number]));
      expect(parseInstanceFile(fileOf(all))).toEqual({ numbers, next: all.length, damagedLines: 0 });
    }),
  );
});

test('never changes or reuses a number, whatever stretch of the file is overwritten', () => {
  fc.assert(
    fc.property(names, fc.nat(), fc.nat(), fc.constantFrom(0, 0x37, 0xff), (all, from, length, byte) => {
      const bytes = Buffer.from(fileOf(all));
      const start = from % bytes.length;
      const { numbers, next } = parseInstanceFile(
        bytes.fill(byte, start, start + (length % (bytes.length - start + 1))).toString(),
      );
      for (const [name, number] of numbers) expect(all[number]).toBe(name);
      expect(next).toBeGreaterThanOrEqual(all.length);
    }),
    { numRuns: 1000 },
  );
});

test('reads the stored format 1', () => {
  const stored = '# Instance numbers, format 1. Archives depend on them: do not edit.\n7 4a8e356e "vg0-data"\n';
  expect(parseInstanceFile(stored)).toEqual({ numbers: new Map([['vg0-data', 7]]), next: 8, damagedLines: 0 });
});

test('forgets the oldest absent names, never a present one, and never reuses their numbers', async () => {
  const path = join(folder, 'many');
  const numbers = await InstanceNumbers.load(path);
  numbers.assign(['kept', ...Array.from({ length: MAX_ABSENT * 1.3 }, (_, index) => `gone${index}`)]);
  numbers.trim(['kept']);
  await numbers.save();
  const last = MAX_ABSENT * 1.3;
  expect([...(await InstanceNumbers.load(path)).assign(['kept', `gone${last - 1}`, 'gone0'])]).toEqual([
    0,
    last,
    last + 1,
  ]);
});

test('saves later what it could not save at first', async () => {
  const path = join(folder, 'blocked/file');
  const numbers = await InstanceNumbers.load(path);
  writeFileSync(join(folder, 'blocked'), '');
  numbers.assign(['a', 'b']);
  await numbers.save();
  expect(numbers.hasUnsaved).toBe(true);
  rmSync(join(folder, 'blocked'));
  mkdirSync(join(folder, 'blocked'));
  await numbers.save();
  expect([...(await InstanceNumbers.load(path)).assign(['b', 'a'])]).toEqual([1, 0]);
});
