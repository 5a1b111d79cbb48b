import { expect, test } from 'vitest';
import { healthOf } from '../../../../src/agents/dm/targets/health.js';
import { parsePoolStatus } from '../../../../src/devmapper/targets/thin.js';

test.each([
  ['rw', '-', 0],
  ['out_of_data_space', '-', 1],
  ['ro', '-', 2],
  ['ro', 'needs_check', 3],
  ['out_of_data_space', 'needs_check', 3],
])('gives a pool in mode %s with the flag %s the health %i', (mode, flag, health) => {
  expect(healthOf(parsePoolStatus(`1 2/8 4/8 - ${mode} discard_passdown queue_if_no_space ${flag} 2`))).toBe(health);
});

test('gives a failed pool the worst health, and one without a status none', () => {
  expect([healthOf(parsePoolStatus('Fail')), healthOf({ state: 'unknown' })]).toEqual([4, undefined]);
});
