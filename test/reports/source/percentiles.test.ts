import fc from 'fast-check';
import { expect, test } from 'vitest';
import { coverOf } from '../../../src/reports/source/histograms/cover.js';
import {
  countOf,
  percentile,
  PERCENTILES,
  type Histogram,
} from '../../../src/reports/source/histograms/percentiles.js';

function histogramOf(bounds: number[], latencies: number[]): Histogram {
  const boundsNs = [0, ...bounds.toSorted((first, second) => first - second)];
  const counts = boundsNs.map(() => 0);
  for (const latency of latencies) counts[boundsNs.findLastIndex((bound) => bound <= latency)]++;
  return { boundsNs, boundsKey: boundsNs.join(), counts };
}

/** The least latency that this share of the requests does not exceed. */
function exact(latencies: number[], perMille: number) {
  return latencies
    .toSorted((first, second) => first - second)
    .find((_, at) => (at + 1) * 1000 >= latencies.length * perMille)!;
}

const region = fc.record({
  bounds: fc.uniqueArray(fc.integer({ min: 1, max: 200 }), { minLength: 1, maxLength: 12 }),
  latencies: fc.array(fc.nat(250), { minLength: 1, maxLength: 2500, size: 'max' }),
});

test('gives the bin that holds the percentile of the raw latencies', () => {
  fc.assert(
    fc.property(region, ({ bounds, latencies }) => {
      for (const { perMille } of PERCENTILES) {
        const truth = exact(latencies, perMille);
        expect(percentile([histogramOf(bounds, latencies)], perMille)).toEqual({
          lowerNs: Math.max(0, ...bounds.filter((bound) => bound <= truth)),
          upperNs: Math.min(...bounds.filter((bound) => bound > truth)),
        });
      }
    }),
  );
});

test('brackets the percentile of regions with different bounds, at least as closely as their shared bounds', () => {
  fc.assert(
    fc.property(fc.array(region, { minLength: 2, maxLength: 4 }), (regions) => {
      const histograms = regions.map(({ bounds, latencies }) => histogramOf([...new Set([...bounds, 125])], latencies));
      const all = regions.flatMap(({ latencies }) => latencies);
      for (const { perMille } of PERCENTILES) {
        const [truth, { lowerNs, upperNs }] = [exact(all, perMille), percentile(histograms, perMille)!];
        expect(lowerNs <= truth && truth < upperNs).toBe(true);
        expect(upperNs <= 125 || lowerNs >= 125).toBe(true);
      }
    }),
  );
});

test.each([1, 7, 2 ** 42])('leaves the slowest thousandth out of p99.9 of %i thousand', (thousands) => {
  const upperOf = (counts: number[]) => percentile([{ boundsNs: [0, 5], boundsKey: '', counts }], 999)!.upperNs;
  expect(upperOf([999 * thousands, thousands])).toBe(5);
  expect(upperOf([999 * thousands - 1, thousands + 1])).toBe(Infinity);
});

test('has no percentile without requests', () => {
  expect(percentile([histogramOf([5], [])], 500)).toBeUndefined();
});

test('never counts a request twice, and counts all where it says so', () => {
  const layout = fc.record({ start: fc.nat(8), length: fc.integer({ min: 1, max: 8 }), hasExtent: fc.nat(5) });
  fc.assert(
    fc.property(fc.array(layout, { minLength: 1, maxLength: 6 }), (regions) => {
      // One request on each byte, in a bin of its own.
      const bytes = [...Array(16).keys()];
      const parts = regions.map(({ start, length, hasExtent }) => ({
        extent: hasExtent ? { start, end: start + length } : undefined,
        increase: histogramOf(bytes.slice(1), bytes.slice(start, start + length)),
      }));
      const { histograms, isComplete } = coverOf(parts);
      for (const byte of bytes) expect(histograms.filter(({ counts }) => counts[byte]).length).toBeLessThan(2);
      const seen = bytes.filter((byte) => parts.some(({ increase }) => increase.counts[byte])).length;
      if (regions.every(({ hasExtent }) => hasExtent) || isComplete)
        expect(countOf(histograms) === seen).toBe(isComplete);
    }),
    { numRuns: 1000 },
  );
});

test('prefers one region to two that cover the same, and then the one with more bins', () => {
  const part = (start: number, end: number, bounds: number[]) => ({
    extent: { start, end },
    increase: histogramOf(bounds, [1]),
  });
  const [coarse, fine] = [part(0, 8, [5]), part(0, 8, [2, 5])];
  const halves = [part(0, 4, [1, 2, 5]), part(4, 8, [1, 2, 5])];
  for (const parts of [
    [coarse, fine, ...halves],
    [...halves, fine, coarse],
  ]) {
    expect(coverOf(parts)).toEqual({ histograms: [fine.increase], isComplete: true });
  }
});
