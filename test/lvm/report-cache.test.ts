import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { ReportCache } from '../../src/lvm/cache/report-cache.js';

const TIMEOUT_MS = 2000;
const HOUR = 3_600_000;

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
afterEach(() => void vi.useRealTimers());

/** A source whose reading takes `tookMs`, and gives the state at its start. */
function source(tookMs: number) {
  const host = { tookMs, state: 0, token: '', error: '', runs: 0, running: 0, mostRunning: 0 };
  const cache = new ReportCache(
    async () => {
      const { state, error } = host;
      host.runs++;
      host.mostRunning = Math.max(host.mostRunning, ++host.running);
      await new Promise((resolve) => setTimeout(resolve, host.tookMs));
      host.running--;
      if (error) throw new Error(error);
      return { state, problem: undefined };
    },
    () => host.token,
  );
  /** Asks, and lets `periodMs` pass. */
  async function ask(periodMs = TIMEOUT_MS) {
    const start = performance.now();
    const answer = cache.get(TIMEOUT_MS).then((result) => ({ ...result, waitedMs: performance.now() - start }));
    await vi.advanceTimersByTimeAsync(periodMs);
    return answer;
  }
  return { host, ask };
}

test('reads only when asked, and gives a rare client the present state', async () => {
  const { host, ask } = source(100);
  for (const state of [1, 2, 3]) {
    host.state = state;
    expect((await ask(HOUR)).value?.state).toBe(state);
    expect(host.runs).toBe(state);
  }
});

test('shows a signalled change at once, and any other within 30 s, without making a client wait for that', async () => {
  const { host, ask } = source(100);
  await ask();
  Object.assign(host, { state: 1, token: 'event' });
  expect((await ask()).value?.state).toBe(1);
  host.state = 2;
  expect(await ask(10_000)).toMatchObject({ value: { state: 1 }, waitedMs: 0 });
  expect(await ask()).toMatchObject({ value: { state: 1 }, waitedMs: 0 });
  expect(await ask()).toMatchObject({ value: { state: 2 }, waitedMs: 0, silentMs: 0 });
});

test('a reading that hangs holds up one request, is not started twice, and is not masked by an expired one', async () => {
  const { host, ask } = source(100);
  await ask(40_000);
  host.tookMs = HOUR;
  expect(await ask(10_000)).toMatchObject({ value: undefined, isPresent: true, waitedMs: TIMEOUT_MS });
  host.token = 'event';
  expect(await ask()).toMatchObject({ value: undefined, waitedMs: 0, silentMs: 10_000 });
  expect(host.mostRunning).toBe(1);
});

test('tells why and for how long readings have failed, until one succeeds', async () => {
  const { host, ask } = source(100);
  host.error = 'no luck';
  await ask(60_000);
  expect(await ask(60_000)).toMatchObject({ value: undefined, error: 'no luck', silentMs: 60_100 });
  host.error = '';
  expect(await ask()).toMatchObject({ value: { state: 0 }, error: undefined, silentMs: 0 });
});

test.each([10_000, 60_000, 300_000, HOUR, 24 * HOUR])(
  'has a slow reading ready for a client that asks every %i ms, and stops after its last request',
  async (periodMs) => {
    const { host, ask } = source(5000);
    await ask(periodMs);
    await ask(periodMs);
    for (let round = 0; round < 5; round++) expect((await ask(periodMs)).ageMs).toBeLessThanOrEqual(30_000);
    await vi.advanceTimersByTimeAsync(750_000);
    expect(vi.getTimerCount()).toBe(0);
    expect(host.runs).toBeLessThan(periodMs < HOUR ? 200 : 50);
    expect(host.mostRunning).toBe(1);
  },
);

test('gives no state from over 30 s ago, however slow the reading and irregular the client', async () => {
  const periods = fc.array(fc.integer({ min: TIMEOUT_MS, max: 800_000 }), { minLength: 3, maxLength: 8 });
  let answers = 0;
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1500, max: 20_000 }), periods, async (tookMs, periodsMs) => {
      vi.clearAllTimers();
      const { host, ask } = source(tookMs);
      Object.defineProperty(host, 'state', { get: () => performance.now() });
      for (const periodMs of periodsMs) {
        const askedAt = performance.now();
        const { value, silentMs } = await ask(periodMs);
        if (value) expect(askedAt - value.state).toBeLessThanOrEqual(30_000);
        else expect(silentMs).toBeGreaterThan(0);
        answers += Number(value !== undefined);
      }
    }),
    { numRuns: 30 },
  );
  expect(answers).toBeGreaterThan(0);
});

test('a host with nothing to read has no error', async () => {
  const cache = new ReportCache(
    () => Promise.resolve(undefined),
    () => '',
  );
  expect(await cache.get(TIMEOUT_MS)).toMatchObject({ isPresent: false, error: undefined, silentMs: 0 });
});

test('pauses for 3 s after a slow reading, even while things keep changing', async () => {
  const { host, ask } = source(5000);
  await ask(5100);
  host.token = 'event';
  await ask(3000);
  expect(host.runs).toBe(1);
  await ask();
  expect(host.runs).toBe(2);
});
