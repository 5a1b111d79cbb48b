import { afterEach, expect, test } from 'vitest';
import { debugMetric, log } from '../../../src/pmda/index.js';

afterEach(() => void (log.debugging = false));

test.each([
  [undefined, { type: 'u32', semantics: 'instant' }],
  [{ type: 'i64' }, { type: 'i64', semantics: 'instant' }],
  [{ semantics: 'discrete' }, { type: 'u32', semantics: 'discrete' }],
] as const)('has the descriptor that %j asks for', (options, descriptor) => {
  expect(debugMetric(7, options)('a.debug')).toMatchObject({ item: 7, units: 'none', ...descriptor });
});

test.each([
  ['u32', 1, 0, 2],
  ['i64', 1n, 0n, -1n],
] as const)('takes only 0 and 1 as a %s', (type, on, off, other) => {
  const { store, value } = debugMetric(0, { type })('a.debug');
  store(on);
  expect(() => store(other)).toThrow(expect.objectContaining({ code: 'PM_ERR_BADSTORE' }));
  expect([log.debugging, value()]).toEqual([true, 1]);
  store(off);
  expect([log.debugging, value()]).toEqual([false, 0]);
});

test('takes any other value for 1 where the agent asks for that', () => {
  debugMetric(0, { acceptsAnyValue: true })('a.debug').store(5);
  expect(log.debugging).toBe(true);
});
