import { expect, test, vi } from 'vitest';
import { FilesystemCalls } from '../../src/devmapper/loop-files/filesystem-calls.js';
import { tightestOf } from '../../src/devmapper/loop-files/pool-backing.js';
import { LATE } from '../../src/system/deadline.js';

const soon = () => performance.now() + 20;
const never = () => performance.now() + 3_600_000;
const answer = () => Promise.resolve('answer');
const file = (path: string, filesystem: string, freeBytes?: bigint, unallocatedBytes?: bigint) => ({
  path,
  filesystem,
  freeBytes,
  unallocatedBytes,
});

test('adds up the files of one filesystem, and shows the filesystem with the least to spare', () => {
  const files = [file('/a/1', 'a', 100n, 60n), file('/b/1', 'b', 10n, 20n), file('/a/2', 'a', 100n, 60n)];
  expect(tightestOf(files)).toEqual({ paths: ['/a/1', '/a/2'], freeBytes: 100n, unallocatedBytes: 120n });
  expect(tightestOf([...files, file('/c/1', 'c')])).toEqual({ paths: ['/c/1'] });
  expect(tightestOf([])).toBeUndefined();
});

test('asks a hung filesystem once, serves the others, and asks again once it has answered', async () => {
  const calls = new FilesystemCalls();
  let release = () => {};
  const hang = vi.fn(() => new Promise<void>((resolve) => (release = resolve)));
  expect(await Promise.all([calls.run('nfs', soon(), hang), calls.run('nfs', soon(), hang)])).toEqual([LATE, LATE]);
  await new Promise((resolve) => setTimeout(resolve, 5));
  expect(await calls.run('nfs', never(), hang)).toBe(LATE);
  expect(hang).toHaveBeenCalledTimes(1);
  expect(await Promise.all(['a', 'b', 'b'].map((name) => calls.run(name, never(), answer)))).toEqual(
    Array(3).fill('answer'),
  );
  release();
  await expect.poll(() => calls.run('nfs', never(), answer)).toBe('answer');
});

test('never has more than two calls pending, and frees the place of one that fails', async () => {
  const calls = new FilesystemCalls();
  await expect(calls.run('a', never(), () => Promise.reject(new Error('gone')))).rejects.toThrow('gone');
  const hang = vi.fn(() => new Promise(() => {}));
  await Promise.all(['a', 'b', 'c', 'd'].map((name) => calls.run(name, soon(), hang)));
  expect(hang).toHaveBeenCalledTimes(2);
});
