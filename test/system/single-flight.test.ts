import { expect, test, vi } from 'vitest';
import { SingleFlight } from '../../src/system/single-flight.js';

test('shares a pending call, and starts a new one as soon as it has ended', async () => {
  const flight = new SingleFlight<number>();
  let calls = 0;
  const work = () => Promise.resolve(++calls);
  const first = flight.run(work);
  expect(flight.pending).toBe(first);
  expect(await flight.run(work)).toBe(1);
  expect(flight.pending).toBeUndefined();
  expect(await flight.run(work)).toBe(2);
});

test('never starts a second call beside one that hangs', async () => {
  const flight = new SingleFlight<void>();
  const hang = vi.fn(() => new Promise<void>(() => {}));
  void flight.run(hang);
  await new Promise(setImmediate);
  void flight.run(hang);
  expect(hang).toHaveBeenCalledTimes(1);
});

test('is free again after work that rejects, or throws before it starts', async () => {
  const flight = new SingleFlight<string>();
  await expect(flight.run(() => Promise.reject(new Error('rejected')))).rejects.toThrow('rejected');
  expect(() =>
    flight.run(() => {
      throw new Error('thrown');
    }),
  ).toThrow('thrown');
  expect(await flight.run(() => Promise.resolve('next'))).toBe('next');
});
