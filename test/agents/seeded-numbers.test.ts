import { expect, test } from 'vitest';
import { seededNumbers } from '../../src/agents/seeded-numbers.js';
import { scratchFolder } from '../cli.js';

process.env.PCP_VAR_DIR = scratchFolder();

test("gives the stock agent's names their numbers, and new names the next ones", async () => {
  const table = await seededNumbers('app', 'fresh', ['a', 'b', 'c']);
  const [first, second] = await Promise.all([table.numbersOf(['new', 'c']), table.numbersOf(['a', 'newer'])]);
  expect([...first, ...second]).toEqual([3, 2, 0, 4]);
});

test('keeps stored numbers when the stock table has changed or gone', async () => {
  await (await seededNumbers('app', 'stored', ['a', 'b'])).numbersOf(['c']);
  for (const stock of [['c', 'b', 'a'], []]) {
    expect([...(await (await seededNumbers('app', 'stored', stock)).numbersOf(['c', 'b', 'a']))]).toEqual([2, 1, 0]);
  }
});
