import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CounterHistory } from '../../../../src/agents/dm/stats/history/counter-history.js';
import * as layouts from '../../../../src/agents/dm/stats/history/layouts.js';
import { parseRegionList } from '../../../../src/devmapper/stats/region-list.js';
import { bioBased, counters, deviceNamed, Feed, LAYOUTS } from './feed.js';

const ONE = '0: 0+8 8 p -\n';

test('turns milliseconds into nanoseconds, and nothing else', () => {
  const total = new Feed().read(ONE, Array(13).fill(2));
  expect(total.map(Number)).toEqual([2, 2, 2, 2e6, 2, 2, 2, 2e6, 2, 2e6, 2e6, 2e6, 2e6]);
});

test('holds a busy time that decreases slightly, without taking it for a reset', () => {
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

test('lets requests in flight decrease, also across a reset and a recreated region', () => {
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
          LAYOUTS.forEach((indom, index) => {
            for (const [name, [count]] of Object.entries(feed.values(indom))) {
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

test('chooses the cover again when only the size has changed', () => {
  const feed = new Feed();
  const totalOf = (low: number, high: number) =>
    feed.read(
      '0: 0+4 4 p -\n1: 2+100 100 p -\n',
      [low, high].flatMap((n) => counters({ 0: n, 2: n })),
    )[0];
  expect(totalOf(0, 5)).toBe(5n);
  feed.sectors = 4n;
  expect(totalOf(3, 5)).toBe(8n);
  feed.sectors = 50n;
  expect(totalOf(3, 9)).toBe(12n);
});

test("counts once what a group's old and new regions have both seen", () => {
  const feed = new Feed();
  const reads = (count: number) => counters({ 0: count, 2: count });
  feed.read('0: 0+4 4 p DMS_GROUP=g:0#\n', reads(5));
  feed.read('0: 0+4 4 p DMS_GROUP=g:0-1#\n1: 0+8 8 p -\n', [...reads(8), ...reads(3)]);
  expect(feed.values(layouts.groupTotals).g[0]).toBe(8n);
});

test('counts each read once in every indom, however a device is excluded, renamed, skipped or given a new region', () => {
  const action = fc.constantFrom('read', 'read', 'fetch', 'fetch', 'skip', 'exclude', 'remake', 'd', 'e', 'excluded');
  const listing = (program: number) => parseRegionList(`0: 0+8 8 p${program} DMS_GROUP=g:0# histogram:1\n`);
  fc.assert(
    fc.property(fc.array(action, { maxLength: 50, size: 'max' }), (actions) => {
      const history = new CounterHistory(LAYOUTS, bioBased());
      let [device, regions, isExcluded] = [deviceNamed('d'), listing(0), false];
      let [done, inRegion, remade, isRenamed] = [0, 0, 0, false];
      const fetch = (isRead: boolean) => {
        const isShown = !isExcluded && device.name !== 'excluded';
        const values = BigInt64Array.from([...counters({ 0: inRegion, 2: inRegion }), inRegion, 0], BigInt);
        history.begin(isShown ? [device] : []);
        if (isShown && isRead) history.record(device, regions, values, 0);
        history.finish();
        return isShown;
      };
      for (const each of actions) {
        if (each === 'read') [done, inRegion] = [done + 1, inRegion + 1];
        else if (each === 'exclude') isExcluded = !isExcluded;
        else if (each === 'skip') fetch(false);
        else if (each === 'remake') {
          if (fetch(true)) [regions, inRegion] = [listing(++remade), 0];
        } else if (each !== 'fetch') [device, isRenamed] = [deviceNamed(each, device.identity), true];
        else if (fetch(true)) {
          const counts = LAYOUTS.map((indom) => Number(history.rows(indom)[0].values()[0]));
          expect(Math.max(...counts)).toBe(done);
          expect(history.rows(layouts.deviceTotals)[0].values()[0]).toBe(BigInt(done));
          if (!isRenamed || remade === 0) expect(Math.min(...counts)).toBe(done);
        }
      }
    }),
    { numRuns: 300 },
  );
});

test('gives each name just the I/O since the last fetch, whichever device has it and however often that was made', () => {
  const [slot, name] = [fc.nat(2), fc.constantFrom('a', 'b', 'c')];
  const action = fc.oneof(
    { weight: 3, arbitrary: fc.record({ read: slot, count: fc.integer({ min: 1, max: 50 }) }) },
    { weight: 3, arbitrary: fc.constant({ fetch: true }) },
    fc.record({ make: slot, name }),
    fc.record({ rename: slot, name }),
    fc.record({ swap: fc.tuple(slot, slot) }),
    fc.record({ remove: slot }),
  );
  const REGION = '0: 0+8 4 p DMS_GROUP=:0# histogram:1\n';
  fc.assert(
    fc.property(fc.array(action, { maxLength: 80, size: 'max' }), (actions) => {
      let made = 0;
      /** By minor number. `fresh` are the reads since the last fetch. */
      const kernel: ({ name: string; sequence: string; reads: number; fresh: number } | undefined)[] = [];
      let listed: ({ device: ReturnType<typeof deviceNamed>; sequence: string; regions } | undefined)[] = [];
      const disks = {
        ...bioBased(),
        diskOf: ({ minor }) => ({ sectors: 8n, isRequestBased: false, sequence: kernel[minor]!.sequence }),
      };
      const history = new CounterHistory(LAYOUTS, disks);
      const seen = new Map<string, { value: number; fetch: number }>();
      const fetch = (number: number) => {
        // As in the kernel's list, a device that is made again with its number and name looks like the earlier one.
        listed = Array.from(kernel, (each, minor) => {
          const before = listed[minor];
          if (!each || before?.device.name === each.name) return each && { ...before!, sequence: each.sequence };
          const wasRenamed = before?.sequence === each.sequence;
          const device = { ...deviceNamed(each.name, wasRenamed ? before.device.identity : {}), minor, wasRenamed };
          return { device, sequence: each.sequence, regions: parseRegionList(REGION) };
        });
        const present = listed.filter((each) => each !== undefined);
        history.begin(present.map(({ device }) => device));
        for (const { device, regions } of present) {
          const { reads } = kernel[device.minor]!;
          const values = [...counters({ 0: reads, 2: reads }), reads, 0, ...counters({}), 0, 0];
          history.record(device, regions, BigInt64Array.from(values, BigInt), 0);
        }
        history.finish();
        LAYOUTS.forEach((layout, indom) => {
          for (const { device } of present) {
            const series = history.rows(layout).find((each) => each.device === device)!;
            const [key, value] = [`${indom} ${series.name}`, Number(series.values()[0])];
            const [before, { fresh, reads }] = [seen.get(key), kernel[device.minor]!];
            if (before?.fetch === number - 1) expect(value - before.value, key).toBe(fresh);
            else if (before) expect(value - before.value, key).toSatisfy((gain) => gain >= 0 && gain <= reads);
            seen.set(key, { value, fetch: number });
          }
        });
        for (const each of kernel) if (each) each.fresh = 0;
      };
      const free = (wanted: string) => kernel.forEach((each, minor) => each?.name === wanted && delete kernel[minor]);
      let fetches = 0;
      for (const each of actions) {
        if ('fetch' in each) fetch(++fetches);
        else if ('remove' in each) delete kernel[each.remove];
        else if ('make' in each) {
          free(each.name);
          kernel[each.make] = { name: each.name, sequence: String(++made), reads: 0, fresh: 0 };
        } else if ('swap' in each) {
          const [one, other] = each.swap.map((minor) => kernel[minor]);
          if (one && other) [one.name, other.name] = [other.name, one.name];
        } else if ('read' in each) {
          const device = kernel[each.read];
          if (device) [device.reads, device.fresh] = [device.reads + each.count, device.fresh + each.count];
        } else if (kernel[each.rename] && kernel[each.rename]!.name !== each.name) {
          free(each.name);
          kernel[each.rename]!.name = each.name;
        }
      }
    }),
    { numRuns: 300 },
  );
});
