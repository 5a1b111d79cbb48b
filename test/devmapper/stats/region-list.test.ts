import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ParseError } from '../../../src/devmapper/faults.js';
import { groupsOf } from '../../../src/devmapper/stats/groups.js';
import { printable } from '../../../src/devmapper/names.js';
import { parseRegionList } from '../../../src/devmapper/stats/region-list.js';
import type { Region } from '../../../src/devmapper/stats/regions.js';
import { mutated } from '../../mutated.js';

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

  test.each(['x\n', '0: 0+8 8 a b', '0: 0+8 0 a b\n'])('refuses %j', (reply) =>
    expect(() => parseRegionList(reply)).toThrow(ParseError),
  );

  test.each(['b histogram:5,5', 'b\n1: 0+8 8 a b'])('is not misled by the aux data %j', (auxData) => {
    expect(parseRegionList(`1: 0+8 8 a ${auxData}\n2: 0+8 8 a ${auxData} precise_timestamps\n`)).toMatchObject([
      { id: 1, auxData, bins: 0 },
      { id: 2, auxData, tickNs: 1n },
    ]);
  });

  test('keeps the other regions when a line is malformed, and reports the line', () => {
    const odd = fc.oneof(
      fc.string().map((junk) => `?${junk}\n${LIST}`),
      fc.constantFrom(LIST.replace('\n3:', '\n1: 0+8 0 a b\n3:'), `${LIST}4: 0+8 8 a b precise_time`),
    );
    fc.assert(
      fc.property(odd, (reply) => {
        const told: Error[] = [];
        expect(parseRegionList(reply, (error) => told.push(error))).toEqual(parseRegionList(LIST));
        expect(told).toEqual([expect.any(ParseError)]);
      }),
    );
  });

  test('gives sound regions or a clear refusal for any damaged reply', () => {
    fc.assert(
      fc.property(mutated(`${LIST}4: 0+8 8 dmstats DMS_GROUP=db.img:0-3,4#-\n`), (reply) => {
        let regions: Region[];
        try {
          regions = parseRegionList(reply);
        } catch (error) {
          return error instanceof ParseError;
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

const groupsIn = (tag: string) =>
  groupsOf(parseRegionList(`3: 0+8 8 dmstats DMS_GROUP=${tag}\n4: 8+8 8 dmstats -\n`)).map(({ alias, regions }) => [
    alias,
    regions.length,
  ]);

test.each([
  ['"db.img":3-4#-', 'db.img'],
  ['#ib_redo9:3-4#-', '#ib_redo9'],
  ['"#ib_redo9":3,4#mine:3', '#ib_redo9'],
  ['"a:3#b":3-4#-', 'a:3#b'],
  ['a:1#b:3-4#c:3#', 'a:1#b'],
  ['""a"":3-4#"b":3#', '"a"'],
  ['"a:3-4#-', '"a'],
  ['"db.img:3-4"#-', 'db.img'],
  [':3-4', ''],
])('reads the group %s as %j', (tag, alias) => expect(groupsIn(tag)).toEqual([[alias, 2]]));

test('gives back any alias, quoted or not, before any data of the user', () => {
  const text = fc.string({ unit: fc.constantFrom('a', '#', ':', '"', ' ', '1', '-', ',', '\\', '\xe9') });
  fc.assert(
    fc.property(text, text, (alias, data) => {
      expect(groupsIn(`"${alias}":3-4#${data}`)).toEqual([[printable(alias), 2]]);
      expect(groupsIn(`x${alias}:3-4#${data}`)).toEqual([[printable(`x${alias}`), 2]]);
    }),
    { numRuns: 1000 },
  );
});
