import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { InstanceNumbers } from '../../../src/pmda/instances/instance-numbers.js';

const folder = mkdtempSync(join(tmpdir(), 'adopted-'));
afterAll(() => rmSync(folder, { recursive: true }));

const names = fc.shuffledSubarray([...'abcdefgh']);
const numbers = fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 9, 40], { minLength: 8 });

test("another agent's numbers win, ours stay where they can, and no other is given out twice", async () => {
  const path = join(folder, 'table');
  const property = fc.asyncProperty(names, names, numbers, fc.nat(60), async (ours, others, given, firstFree) => {
    rmSync(path, { force: true });
    const table = await InstanceNumbers.load(path);
    table.assign(ours);
    await table.save();
    const theirs = new Map(others.map((name, index) => [name, given[index]!]));
    table.adopt(theirs, firstFree);
    await table.save();

    const reloaded = await InstanceNumbers.load(path);
    const taken = [...theirs.values()];
    for (const name of 'abcdefghz') {
      const [number] = reloaded.assign([name]);
      const own = ours.indexOf(name);
      if (theirs.has(name)) expect(number).toBe(theirs.get(name));
      else if (own >= 0 && !taken.includes(own)) expect(number).toBe(own);
      else expect(number).toBeGreaterThan(Math.max(ours.length - 1, firstFree - 1, ...taken));
    }
  });
  await fc.assert(property, { numRuns: 60 });
});
