import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dm } from '../../../src/native/dm.js';
import { mutated } from '../../mutated.js';

const KEY = 'feedfacecafebeef'.repeat(4);
const table = (key: string) => `aes-xts-plain64 ${key} 0 7:0 4096 1 allow_discards`;

test.each([
  [KEY, 'dm-crypt:32'],
  ['-', 'dm-crypt:0'],
  [':64:logon:cryptsetup:5ec2e7-d0', 'keyring:64'],
])('replaces the key %s with its place and size', (key, replacement) => {
  expect(dm.withoutKey(table(key))).toBe(table(replacement));
});

test.each(['', 'aes', `aes ${KEY}`, table('not-hex'), table(':many:logon:x')])('gives nothing for %j', (text) => {
  expect(dm.withoutKey(text)).toBe('');
});

test('never passes on the second word of a damaged table', () => {
  fc.assert(
    fc.property(mutated(table(KEY)), (text) =>
      /^(dm-crypt:\d+|keyring:\d+|)$/.test(dm.withoutKey(text).split(' ')[1] ?? ''),
    ),
    { numRuns: 5000 },
  );
});
