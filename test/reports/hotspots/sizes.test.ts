import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cachesFor, type Load } from '../../../src/reports/hotspots/cache-size.js';
import { chooseAreas, type Area } from '../../../src/reports/hotspots/count/cover.js';
import { OffsetMap } from '../../../src/reports/hotspots/count/offset-map.js';

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
const sizeOf = (extents: readonly { start: number; end: number }[]) =>
  sum(extents.map(({ start, end }) => end - start));
const amount = fc.oneof(fc.nat(3), fc.nat(1000), fc.nat(1e9));
const percent = fc.integer({ min: 1, max: 100 });

function loadsOf(size: fc.Arbitrary<number>) {
  return fc
    .array(fc.tuple(size, amount), { minLength: 1, maxLength: 9 })
    .filter((areas) => areas.some(([, each]) => each > 0))
    .map((areas): Load[] => {
      let end = 0;
      return areas.map(([length, each]) => ({ start: end, end: (end += length), amount: each }));
    });
}

/** By trying every set of areas. */
function leastBytes(loads: readonly Load[], wanted: number) {
  const total = sum(loads.map((load) => load.amount));
  const sets = Array.from({ length: 2 ** loads.length }, (_, bits) => loads.filter((_, at) => bits & (1 << at)));
  return Math.min(...sets.filter((set) => sum(set.map((load) => load.amount)) * 100 >= total * wanted).map(sizeOf));
}

describe('a cache', () => {
  const unequal = loadsOf(fc.integer({ min: 1, max: 50 }));

  test('of equal areas is the smallest that there is', () => {
    fc.assert(
      fc.property(loadsOf(fc.constant(4096)), percent, (loads, wanted) => {
        expect(cachesFor(loads, [wanted])[0].bytes).toBe(leastBytes(loads, wanted));
      }),
    );
  });

  test('of unequal areas is less than one area larger than the smallest', () => {
    fc.assert(
      fc.property(unequal, percent, (loads, wanted) => {
        const excess = cachesFor(loads, [wanted])[0].bytes - leastBytes(loads, wanted);
        expect(excess).toBeGreaterThanOrEqual(0);
        expect(excess).toBeLessThan(Math.max(...loads.map((load) => sizeOf([load]))));
      }),
    );
  });

  test('holds ranges of its own size that have the share, in whatever order the areas come', () => {
    fc.assert(
      fc.property(unequal, (loads) => {
        const caches = cachesFor(loads);
        expect(caches.map((cache) => cache.percent)).toEqual([80, 90, 99]);
        expect(cachesFor(loads.toReversed())).toEqual(caches);
        for (const { percent: wanted, bytes, areas, ranges } of caches) {
          const held = loads.filter((load) => ranges.some(({ start, end }) => start <= load.start && load.end <= end));
          expect([sizeOf(ranges), held.length]).toEqual([bytes, areas]);
          expect(sum(held.map((load) => load.amount)) * 100).toBeGreaterThanOrEqual(
            sum(loads.map((load) => load.amount)) * wanted,
          );
        }
      }),
    );
  });

  test('has no size where nothing happened', () => {
    expect(
      cachesFor([
        { start: 0, end: 9, amount: 0 },
        { start: 9, end: 18, amount: NaN },
      ]),
    ).toEqual([]);
  });
});

test('chooses areas that count no sector twice, and cover as much as any split region', () => {
  const region = fc.tuple(fc.nat(20), fc.integer({ min: 1, max: 8 }), fc.integer({ min: 1, max: 6 }));
  fc.assert(
    fc.property(fc.array(region, { minLength: 1, maxLength: 5 }), (regions) => {
      const all = regions.flatMap(([start, step, count], id) =>
        Array.from({ length: count }, (_, at): Area => {
          const extent = { start: start + at * step, end: start + (at + 1) * step };
          return { instance: 0, name: `d:${id}:${at}`, region: `d:${id}`, extent };
        }),
      );
      const extents = chooseAreas(all).areas.map(({ extent }) => extent);
      expect(extents.length).toBeGreaterThan(0);
      expect(extents.filter(({ start }, at) => at > 0 && start < extents[at - 1].end)).toEqual([]);
      for (const [, step, count] of regions)
        if (count > 1) expect(sizeOf(extents)).toBeGreaterThanOrEqual(step * count);
    }),
    { numRuns: 500 },
  );
});

test('maps a steady load as steady in every column, whatever the interval of the samples', () => {
  const spans = fc.array(fc.oneof(fc.integer({ min: 950, max: 1050 }), fc.integer({ min: 1, max: 60_000 })), {
    minLength: 1,
    maxLength: 80,
    size: 'max',
  });
  fc.assert(
    fc.property(spans, fc.option(fc.integer({ min: 10, max: 5000 }), { nil: undefined }), (all, step) => {
      const map = new OffsetMap({ rows: 2, columns: 15, step }, 7);
      const bands = map.bandsOf([0, 1, 2, 3].map((start) => ({ start, end: start + 1 })));
      let time = 7;
      for (const span of all) map.add(time, (time += span), new Map([[bands[3], 3 * span]]));
      const { rows, columns, rates } = map.grid(time);
      expect(rows).toEqual([
        { start: 0, end: 2 },
        { start: 2, end: 4 },
      ]);
      expect(columns.length).toBeLessThanOrEqual(15);
      expect(columns.filter(({ from, to }) => to <= from)).toEqual([]);
      expect(rates).toEqual(columns.map(() => [0, expect.closeTo(3, 9)]));
    }),
  );
});
