import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseRegionList } from '../../../src/devmapper/stats/region-list.js';
import { RunningTotals } from '../../../src/devmapper/stats/running-totals.js';

const WIDTH = 15;
const IN_FLIGHT = 8;
const TIMES = [3, 7, 9, 10, 11, 12];
const totalsOf = (areas: number) => new RunningTotals(parseRegionList(`0: 0+${areas * 8} 8 p - histogram:1\n`)[0]);
const wrap = (value: bigint) => BigInt.asIntN(64, value);

const gain = fc.oneof(fc.bigInt(0n, 3n), fc.bigInt(0n, 2n ** 63n - 1n));
const areaStep = fc.record({
  gains: fc.array(gain, { minLength: WIDTH, maxLength: WIDTH }),
  decreasing: fc.option(fc.nat(WIDTH - 1), { freq: 2 }),
});
const readings = fc
  .integer({ min: 1, max: 3 })
  .chain((areas) => fc.array(fc.array(areaStep, { minLength: areas, maxLength: areas }), { minLength: 1 }));

test('adds every gain, also past 64 bits, and leaves out only an area in which a counter decreased', () => {
  fc.assert(
    fc.property(readings, (steps) => {
      const totals = totalsOf(steps[0].length);
      const expected = steps[0].map(() => Array<bigint>(WIDTH).fill(0n));
      for (const step of steps) {
        const changes = step.map(({ gains, decreasing }) => gains.map((up, at) => (at === decreasing ? -1n : up)));
        const isAdded = step.map(({ decreasing }) => decreasing === null || decreasing === IN_FLIGHT);
        const values = BigInt64Array.of(9n, ...changes.flat().map((change, at) => totals.seen[at] + change));
        expect(totals.addIncreases(values, 1)).toBe(isAdded.every(Boolean));
        changes.forEach((area, index) => {
          if (!isAdded[index]) return;
          area.forEach((change, at) => (expected[index][at] += change * (TIMES.includes(at) ? 1_000_000n : 1n)));
        });
      }
      expect([...totals.areas]).toEqual(expected.flat().map(wrap));
      expect([...totals.sum]).toEqual(expected[0].map((_, at) => wrap(expected.reduce((sum, a) => sum + a[at], 0n))));
    }),
    { seed: 1 },
  );
});

test('refuses to read past the end of the values', () => {
  expect(() => totalsOf(2).addIncreases(new BigInt64Array(2 * WIDTH), 1)).toThrow('values do not fit the totals');
});
