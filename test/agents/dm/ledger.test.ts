import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Ledger } from '../../../src/agents/dm/stats/ledger.js';
import * as shapes from '../../../src/agents/dm/stats/shapes.js';
import type { Derive } from '../../../src/agents/dm/stats/view.js';
import { parseRegionList } from '../../../src/devmapper/regions.js';

const VIEWS = Object.values(shapes).filter(
  (shape) => typeof shape === 'function' && shape !== shapes.areasOf,
) as Derive[];
const deviceNamed = (name: string, identity = {}) => ({
  name,
  kernelName: name,
  number: '1:1',
  major: 1,
  minor: 1,
  uuid: '',
  identity,
});

/** Feeds a ledger the numbers of one device. */
class Feed {
  readonly ledger = new Ledger(VIEWS);
  device = deviceNamed('d');
  private listed = { text: '', regions: parseRegionList('') };

  read(text: string, values: (number | bigint)[]) {
    if (text !== this.listed.text) this.listed = { text, regions: parseRegionList(text) };
    this.ledger.begin([this.device]);
    this.ledger.record(this.device, this.listed.regions, BigInt64Array.from(values, BigInt), 0);
    this.ledger.finish();
    return this.values(shapes.deviceTotals)[this.device.name];
  }

  values(view: Derive) {
    return Object.fromEntries(this.ledger.rows(view).map((series) => [series.name, [...series.values()]]));
  }
}

const counters = (given: Record<number, number | bigint>) =>
  Array.from({ length: 13 }, (_, field) => given[field] ?? 0);
const ONE = '0: 0+8 8 p -\n';

test('turns milliseconds into nanoseconds, and nothing else', () => {
  const total = new Feed().read(ONE, Array(13).fill(2));
  expect(total.map(Number)).toEqual([2, 2, 2, 2e6, 2, 2, 2, 2e6, 2, 2e6, 2e6, 2e6, 2e6]);
});

test('holds a busy time that slips back, without taking it for a clear', () => {
  const feed = new Feed();
  const busy = (reads: number, time: number) =>
    feed.read('0: 0+8 8 p - precise_timestamps\n', counters({ 0: reads, 9: time }));
  const seen = [busy(5, -3), busy(5, 100), busy(5, 98), busy(6, 110)];
  expect(seen.map((total) => [Number(total[0]), Number(total[9])])).toEqual([
    [5, 0],
    [5, 100],
    [5, 100],
    [6, 110],
  ]);
});

test('lets requests in flight fall, also across a clear and a remade region', () => {
  const feed = new Feed();
  const seen = [
    feed.read(ONE, counters({ 0: 9, 8: 3 })),
    feed.read(ONE, counters({ 0: 1, 8: 2 })),
    feed.read('1: 0+8 8 p -\n', counters({ 0: 1, 8: 1 })),
  ];
  expect(seen.map((total) => [total[0], total[8]])).toEqual([
    [9n, 3n],
    [10n, 2n],
    [11n, 1n],
  ]);
});

const SECTORS = 8;
const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ read: fc.nat(SECTORS - 1) }) },
  fc.record({
    create: fc.tuple(fc.nat(SECTORS - 1), fc.integer({ min: 1, max: SECTORS }), fc.integer({ min: 1, max: 2 })),
  }),
  fc.record({ remove: fc.nat(3) }),
  fc.record({ clear: fc.nat(3) }),
  fc.record({ rename: fc.constantFrom('d', 'e') }),
);

test('never goes back, never counts more than was done, and misses nothing under a whole region', () => {
  fc.assert(
    fc.property(
      fc.boolean(),
      fc.array(fc.tuple(step, fc.boolean()), { maxLength: 60, size: 'max' }),
      (isWhole, steps) => {
        const feed = new Feed();
        const regions: ({ start: number; length: number; bound: number; reads: number } | undefined)[] = [];
        const highest = new Map<string, bigint>();
        let done = 0;
        const look = () => {
          const all = [
            ...regions.entries(),
            [9, isWhole ? { start: 0, length: SECTORS, bound: 1, reads: done } : undefined] as const,
          ];
          const present = all.flatMap(([id, region]) => (region ? [{ id, ...region }] : []));
          const total = feed.read(
            present
              .map(
                (r) =>
                  `${r.id}: ${r.start}+${r.length} ${r.length} p DMS_GROUP=g${r.id}:${r.id}# histogram:${r.bound}\n`,
              )
              .join(''),
            present.flatMap(({ reads }) => [...counters({ 0: reads, 2: reads }), reads, 0]),
          );
          VIEWS.forEach((view, index) => {
            for (const [name, [count]] of Object.entries(feed.values(view))) {
              expect(count).toBeGreaterThanOrEqual(highest.get(`${index} ${name}`) ?? 0n);
              expect(count).toBeLessThanOrEqual(done);
              highest.set(`${index} ${name}`, count);
            }
          });
          if (isWhole) expect(total[0]).toBe(BigInt(done));
        };
        for (const [action, isFollowedByFetch] of steps) {
          if ('read' in action) {
            done++;
            for (const r of regions) if (r && action.read >= r.start && action.read < r.start + r.length) r.reads++;
          } else if ('create' in action) {
            const [start, length, bound] = action.create;
            const id = [0, 1, 2, 3].find((each) => !regions[each]);
            if (id !== undefined) regions[id] = { start, length: Math.min(length, SECTORS - start), bound, reads: 0 };
          } else if ('remove' in action) regions[action.remove] = undefined;
          else if ('rename' in action) feed.device = deviceNamed(action.rename, feed.device.identity);
          else if (regions[action.clear]) regions[action.clear]!.reads = 0;
          if (isFollowedByFetch) look();
        }
      },
    ),
    { numRuns: 150 },
  );
});
