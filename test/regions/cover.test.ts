import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bestCover } from '../../src/devmapper/stats/cover.js';
import { parseRegionList } from '../../src/devmapper/stats/region-list.js';
import { bytesInAny, widestDisjoint, type Extent } from '../../src/regions/cover.js';

const extentsOf = (shortest: number) =>
  fc
    .array(fc.tuple(fc.nat(12), fc.integer({ min: shortest, max: 8 })), { maxLength: 8 })
    .map((pairs) => pairs.map(([start, length]): Extent => ({ start, end: start + length })));
const sizeOf = (extents: readonly Extent[]) => extents.reduce((sum, { start, end }) => sum + end - start, 0);
const isDisjoint = (set: readonly Extent[]) =>
  set.every((one) => set.every((other) => one === other || one.end <= other.start || other.end <= one.start));
const widest = (extents: readonly Extent[], perRegion = -1) =>
  widestDisjoint(
    extents.map((extent) => ({ extent })),
    () => [perRegion, 0],
  ).map(({ extent }) => extent);

// A region that a shrink has left past the end of its device has no length.
test('chooses the largest disjoint set with the fewest regions, also among empty ones', () => {
  fc.assert(
    fc.property(extentsOf(0), (extents) => {
      const [best] = Array.from({ length: 2 ** extents.length }, (_, bits) =>
        extents.filter((_, at) => (bits >> at) & 1),
      )
        .filter(isDisjoint)
        .sort((one, other) => sizeOf(other) - sizeOf(one) || one.length - other.length);
      const chosen = widest(extents);
      expect([isDisjoint(chosen), sizeOf(chosen), chosen.length]).toEqual([true, sizeOf(best), best.length]);
      expect(chosen).toEqual(chosen.toSorted((one, other) => one.start - other.start));
    }),
    { numRuns: 300 },
  );
});

test('lets the tie-breaker prefer more regions', () => {
  const halves = [
    { start: 0, end: 4 },
    { start: 4, end: 8 },
  ];
  expect(widest([{ start: 0, end: 8 }, ...halves], 1)).toEqual(halves);
});

test('gives the agent and the latency report covers of the same size where no program is preferred', () => {
  fc.assert(
    fc.property(extentsOf(1), (extents) => {
      const lines = extents.map(({ start, end }, id) => `${id}: ${start}+${end - start} 1 p -\n`);
      const ofAgent = bestCover(parseRegionList(lines.join(''))).map(({ id }) => extents[id]);
      const ofReport = widest(extents);
      expect([sizeOf(ofAgent), ofAgent.length]).toEqual([sizeOf(ofReport), ofReport.length]);
    }),
  );
});

test('counts each byte of overlapping extents once', () => {
  fc.assert(
    fc.property(extentsOf(0), (extents) => {
      const bytes = [...Array(20).keys()].filter((byte) =>
        extents.some(({ start, end }) => start <= byte && byte < end),
      );
      expect(bytesInAny(extents)).toBe(bytes.length);
    }),
  );
});
