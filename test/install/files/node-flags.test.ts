import { expect, test } from 'vitest';
import { flagsIfAccepted } from '../../../src/install/files/node-flags.js';

test('keeps flags that node accepts, and gives none where it would not start', () => {
  expect(flagsIfAccepted(['--max-semi-space-size=1'])).toEqual(['--max-semi-space-size=1']);
  expect(flagsIfAccepted(['--max-semi-space-size=1', '--no-such-flag'])).toEqual([]);
});
