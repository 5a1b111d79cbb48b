import { expect, test } from 'vitest';
import { pmda } from '../../../src/native/pmda.js';

const evaluate = (terms: number[], { divisor = 1, numbers = [15n, 27n, 31n] } = {}) => [
  ...pmda.evaluateFormula(
    { totals: BigUint64Array.of(100n, 2n ** 64n - 1n), terms: Uint32Array.from(terms), divisor },
    BigInt64Array.of(10n, 20n, 30n),
    BigInt64Array.from(numbers),
  ),
];

test('adds what the terms have gained, wraps at 64 bits, and divides last', () => {
  expect(evaluate([0, 0, 2, 1000, 0, 2, 1, 1, 1, 1, 1, 1])).toEqual([12_101n, 6n]);
  expect(evaluate([0, 0, 1, 1, 0, 2, 1, 1], { divisor: 2 })).toEqual([53n, 2n ** 63n - 1n]);
});

test.each([
  ['a row past the column', () => evaluate([2, 0, 1, 1]), 'outside'],
  ['numbers past the source', () => evaluate([0, 2, 2, 1]), 'outside'],
  ['a count that wraps', () => evaluate([0, 1, 2 ** 32 - 1, 1]), 'outside'],
  ['half a term', () => evaluate([0, 0]), 'malformed'],
  ['a divisor of 0', () => evaluate([], { divisor: 0 }), 'malformed'],
  ['too few numbers', () => evaluate([], { numbers: [1n] }), 'do not fit'],
])('refuses %s', (_, run, message) => {
  expect(run).toThrow(message);
});
