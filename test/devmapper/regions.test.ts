import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bestCover, coveredShare } from '../../src/devmapper/cover.js';
import { formatDuration, parseDuration } from '../../src/text/durations.js';
import { NotUnderstood } from '../../src/devmapper/faults.js';
import { groupsOf } from '../../src/devmapper/groups.js';
import { overlap, parseRegionList, type Region } from '../../src/devmapper/regions.js';
import { mutated } from '../mutated.js';

const LIST = '0: 0+204800 204800 dmstats - precise_timestamps histogram:10000,30000\n3: 8+100 30 - a b histogram:2\n';

describe('the list of regions', () => {
  test('gives bounds in nanoseconds, whichever unit the region has', () => {
    expect(parseRegionList(LIST)).toMatchObject([
      { id: 0, length: 204800n, areas: 1, programId: 'dmstats', tickNs: 1n, boundsNs: [10000n, 30000n], bins: 3 },
      { id: 3, start: 8n, areas: 4, auxData: 'a b', tickNs: 1_000_000n, boundsNs: [2_000_000n], bins: 2 },
    ]);
  });

  test('gives back any region, with any aux data', () => {
    const sectors = fc.bigInt(1n, 2n ** 63n);
    const region = fc.record({
      start: sectors,
      length: sectors,
      step: sectors,
      auxData: fc.stringMatching(/^[ -~\n]+$/),
    });
    fc.assert(
      fc.property(fc.array(region), (regions) => {
        const lines = regions.map((each, id) => `${id}: ${each.start}+${each.length} ${each.step} p ${each.auxData}\n`);
        expect(parseRegionList(lines.join(''))).toMatchObject(regions.map((each) => ({ ...each })));
      }),
    );
  });

  test.each(['x\n', '0: 0+8 8 a b', '0: 0+8 0 a b\n', '0: 0+8 8 a b histogram:5,5\n', '1: 0+8 8 a b\n1: 0+8 8 a b\n'])(
    'refuses %j',
    (reply) => expect(() => parseRegionList(reply)).toThrow(NotUnderstood),
  );

  test('gives sound regions or a clear refusal for any damaged reply', () => {
    fc.assert(
      fc.property(mutated(`${LIST}4: 0+8 8 dmstats DMS_GROUP=db.img:0-3,4#-\n`), (reply) => {
        let regions: Region[];
        try {
          regions = parseRegionList(reply);
        } catch (error) {
          return error instanceof NotUnderstood;
        }
        return regions.every(({ areas }) => areas >= 1) && groupsOf(regions).every((group) => group.regions.length > 0);
      }),
      { numRuns: 3000 },
    );
  });
});

test('finds a group, without its deleted members', () => {
  const list = '0: 0+8 8 dmstats DMS_GROUP=my db:1.img:0-2,5#-\n2: 8+8 8 dmstats -\n4: 16+8 8 dmstats DMS_GROUP=:4#-\n';
  const groups = groupsOf(parseRegionList(list)).map(({ id, alias, regions }) => [id, alias, regions.map((r) => r.id)]);
  expect(groups).toEqual([
    [0, 'my/x20db:1.img', [0, 2]],
    [4, '', [4]],
  ]);
});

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
