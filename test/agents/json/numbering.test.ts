import { expect, test } from 'vitest';
import { Numbering } from '../../../src/agents/json/numbering/numbering.js';
import { lastingNumbers } from '../../../src/pmda/index.js';
import { scratchFolder } from '../../cli.js';

process.env.PCP_VAR_DIR = scratchFolder();

test('has clusters for trusted sources after untrusted ones have used up theirs', async () => {
  const used = Array.from({ length: 3582 }, (_, n) => `p${n}`);
  expect(await new Numbering().clusterOf(used[0], false)).toBe(1);
  await (await lastingNumbers('json', 'clusters')).numbersOf(used);
  const numbering = new Numbering();
  expect(await numbering.clusterOf('last', false)).toBe(3583);
  await expect(numbering.clusterOf('surplus', false)).rejects.toThrow('no cluster is left');
  expect([await numbering.clusterOf('a', true), await numbering.clusterOf('b', true)]).toEqual([4095, 4094]);
  expect(await new Numbering().clusterOf('b', true)).toBe(4094);
});
