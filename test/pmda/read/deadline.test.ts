import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Deadline } from '../../../src/pmda/read/deadline.js';
import { LATE } from '../../../src/system/deadline.js';

const never = new Promise(() => {});
const after = (milliseconds: number) => new Deadline(performance.now() + milliseconds);

test('gives what arrives in time, and passes a failure on', async () => {
  expect(await after(60_000).race(Promise.resolve(1))).toBe(1);
  await expect(after(60_000).race(Promise.reject(new Error('broken')))).rejects.toThrow('broken');
});

test("does not expire at an earlier request's deadline, but at its own", async () => {
  await after(10).race(Promise.resolve());
  const deadline = after(100);
  expect(await deadline.race(never)).toBe(LATE);
  expect(performance.now()).toBeGreaterThanOrEqual(deadline.expiresAt);
});

test('expires a near deadline while a far one is pending', async () => {
  const far = after(60_000).race(sleep(100, 'read'));
  expect(await Promise.race([far, after(10).race(never)])).toBe(LATE);
  expect(await far).toBe('read');
});
