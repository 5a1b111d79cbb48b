import { chmodSync, chownSync, lchownSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { findUnprotected } from '../../src/system/ownership.js';
import { scratch } from '../scratch.js';

const NOBODY = 65534;

function tree() {
  const top = scratch({ 'bin/node': '' });
  for (const path of ['bin', 'bin/node']) chmodSync(`${top}/${path}`, 0o755);
  return top;
}

test.each([
  ['bin', 0o755, undefined],
  ['bin', 0o1777, undefined],
  ['bin', 0o757, 'bin'],
  ['bin', 0o775, 'bin'],
  ['bin/node', 0o775, 'bin/node'],
  ['bin/node', 0o1777, 'bin/node'],
])('with %s in mode %i, others can replace bin/node through %s', async (path, mode, expected) => {
  const top = tree();
  chmodSync(`${top}/${path}`, mode);
  expect(await findUnprotected(`${top}/bin/node`)).toBe(expected && `${top}/${expected}`);
});

test('does not count a sticky folder as protected when it is the target, since anyone can add to it', async () => {
  const top = tree();
  chmodSync(`${top}/bin`, 0o1777);
  expect(await findUnprotected(`${top}/bin`)).toBe(`${top}/bin`);
});

test('checks the folder that holds a link as well as the target, and stops at a loop', async () => {
  const top = tree();
  symlinkSync('/bin/sh', `${top}/bin/shell`);
  symlinkSync('bin/shell', `${top}/link`);
  symlinkSync('loop', `${top}/loop`);
  expect(await findUnprotected(`${top}/link`)).toBeUndefined();
  chmodSync(`${top}/bin`, 0o777);
  expect(await findUnprotected(`${top}/link`)).toBe(`${top}/bin`);
  await expect(findUnprotected(`${top}/loop`)).rejects.toThrow('too many links');
});

test.skipIf(process.geteuid!() !== 0)("finds another user's file or link", async () => {
  const top = tree();
  symlinkSync('/bin/sh', `${top}/link`);
  lchownSync(`${top}/link`, NOBODY, 0);
  chownSync(`${top}/bin/node`, NOBODY, 0);
  for (const path of [`${top}/link`, `${top}/bin/node`]) expect(await findUnprotected(path)).toBe(path);
});
