import { expect, test, vi } from 'vitest';
import { family, gauge, health, shared, type Request } from '../../../src/pmda/index.js';
import { directClient, pmid } from '../direct-client.js';

const newRequest = () => ({}) as Request;

test('refuses a shared reading to a later request while it is pending, and reads afresh afterwards', async () => {
  let finish: (value: string) => void;
  const source = vi.fn(async () => 'fresh').mockReturnValueOnce(new Promise((resolve) => (finish = resolve)));
  const read = shared(source);
  const first = read(newRequest());
  const second = read(newRequest());
  finish('stale');
  await expect(second).rejects.toMatchObject({ code: 'PM_ERR_AGAIN' });
  expect([await first, await read(newRequest())]).toEqual(['stale', 'fresh']);
  expect(source).toHaveBeenCalledTimes(2);
});

test('counts a reading once as failed and once as late, however many rows it reports', async () => {
  const partial = family({
    read: (_, report) => {
      for (const kind of ['error', 'error', 'error', 'timeout', 'timeout'] as const) report(kind, `a row's ${kind}`);
    },
    metrics: { 'a.x': gauge(0, 'none', 'X', () => 1) },
  });
  const { fetch } = await directClient({ families: [partial, ...health({ root: 'a', cluster: 1, serial: 1 })] });
  expect([await fetch(pmid(0)), await fetch(pmid(0))]).toEqual([{ '-1': 1n }, { '-1': 1n }]);
  const [errors, timeouts] = [await fetch(pmid(2, 1)), await fetch(pmid(3, 1))];
  expect([errors[0], timeouts[0]]).toEqual([2n, 2n]);
});
