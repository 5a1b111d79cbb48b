import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { TimedCall } from '../../../src/agents/json/access/timed-call.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const taking = (ms: number) => vi.fn(() => new Promise((resolve) => setTimeout(resolve, ms, 'done')));

/** The result of a call with a timeout of one second, and how long its caller waited. */
function timed(call: TimedCall, work: () => Promise<unknown>) {
  const start = Date.now();
  const end = (result: unknown) => [result, Date.now() - start];
  return call.run(1000, work).then(end, (error: Error) => end(error.message));
}

test('refuses at once while work that timed out is still pending', async () => {
  const [call, work] = [new TimedCall(), taking(5000)];
  const first = timed(call, work);
  await vi.advanceTimersByTimeAsync(2000);
  const second = timed(call, work);
  await vi.runAllTimersAsync();
  expect([await first, await second]).toEqual([
    ['no answer in time', 1000],
    ['no answer in time', 0],
  ]);
  expect(work).toHaveBeenCalledOnce();
});

test('waits briefly after a timeout, and in full once a call has ended in time', async () => {
  const call = new TimedCall();
  const results = [];
  for (const ms of [1500, 600, 600]) {
    results.push(timed(call, taking(ms)));
    await vi.runAllTimersAsync();
  }
  expect(await Promise.all(results)).toEqual([
    ['no answer in time', 1000],
    ['no answer in time', 250],
    ['done', 600],
  ]);
});
