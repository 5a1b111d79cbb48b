import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bestCover, coveredShare } from '../../../src/devmapper/stats/cover.js';
import { formatDuration, parseDuration } from '../../../src/text/durations.js';
import { parseRegionList } from '../../../src/devmapper/stats/region-list.js';
import { overlap, type Region } from '../../../src/devmapper/stats/regions.js';

describe('the cover of a device', () => {
  const regionsOf = (ranges: [number, number, string?][]) =>
    parseRegionList(
      ranges.map(([start, length, program = 'p'], id) => `${id}: ${start}+${length} 1 ${program} -\n`).join(''),
    );
  const isDisjoint = (set: readonly Region[]) => set.every((a) => set.every((b) => a === b || !overlap(a, b)));
  const size = (set: readonly Region[]) => set.reduce((sum, { length }) => sum + Number(length), 0);

  test('is disjoint, and as large as any disjoint set', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(30), fc.integer({ min: 1, max: 20 })), { maxLength: 8 }), (ranges) => {
        const regions = regionsOf(ranges);
        const subsets = Array.from({ length: 1 << regions.length }, (_, mask) =>
          regions.filter(({ id }) => (mask >> id) & 1),
        );
        expect(isDisjoint(bestCover(regions))).toBe(true);
        expect(size(bestCover(regions))).toBe(Math.max(...subsets.filter(isDisjoint).map(size)));
      }),
    );
  });

  test('is chosen by the sectors that the device has', () => {
    const regions = regionsOf([
      [0, 20],
      [10, 2 ** 54],
      [2 ** 55, 8],
    ]);
    const idsAt = (sectors: bigint) => bestCover(regions, undefined, undefined, sectors).map(({ id }) => id);
    expect([idsAt(20n), idsAt(100n)]).toEqual([[0], [1]]);
  });

  test('prefers our own region, then fewer regions, then the lowest id', () => {
    const regions = regionsOf([
      [0, 5],
      [5, 5],
      [0, 10],
      [0, 10],
      [0, 10, 'ours'],
    ]);
    expect(bestCover(regions, 'ours').map(({ id }) => id)).toEqual([4]);
    expect(bestCover(regions).map(({ id }) => id)).toEqual([2]);
  });

  test("leaves out what lies past the device's end", () => {
    expect(
      coveredShare(
        regionsOf([
          [0, 25],
          [75, 100],
          [500, 8],
        ]),
        100n,
      ),
    ).toBe(0.5);
  });
});

test('spells a bound in the largest unit that is exact', () => {
  const bounds = [0n, 999n, 10_000n, 1_500_000n, 1_500_000_000n, 60_000_000_000n];
  expect(bounds.map(formatDuration)).toEqual(['0s', '999ns', '10us', '1500us', '1500ms', '60s']);
  fc.assert(fc.property(fc.bigInt(0n, 2n ** 64n), (bound) => parseDuration(formatDuration(bound)) === bound));
});
