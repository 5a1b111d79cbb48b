import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CounterHistory } from '../../../../src/agents/dm/stats/history/counter-history.js';
import * as layouts from '../../../../src/agents/dm/stats/history/layouts.js';
import type { Layout } from '../../../../src/agents/dm/stats/history/indom-history.js';
import { parseDiskstats, type Disks } from '../../../../src/devmapper/stats/disks.js';
import { parseRegionList } from '../../../../src/devmapper/stats/region-list.js';
import { Counter } from '../../../../src/devmapper/stats/regions.js';

const DEVICE = { name: 'm', kernelName: 'm', number: '254:0', major: 254, minor: 0, uuid: '', identity: {} };
const UPTIME_NS = 30n * 86_400n * 10n ** 9n;
const QUARTER = 1024;
const MS = 1_000_000n;
const OPTIONS = 'p - precise_timestamps histogram:1000000000';
const LAYOUTS = {
  whole: `0: 0+${2n ** 54n} ${2n ** 54n} ${OPTIONS}\n`,
  areas: `0: 0+4096 1024 ${OPTIONS}\n`,
  halves: `0: 0+2048 2048 ${OPTIONS}\n1: 2048+2048 1024 ${OPTIONS}\n`,
  nested: `0: 0+4096 4096 ${OPTIONS}\n1: 0+1024 1024 ${OPTIONS}\n`,
};

/** A device of four quarters, counted as dm-rq.c and dm-stats.c count. Each read is of 8 sectors and takes 2 ms. */
class Multipath implements Disks {
  isRequestBased = true;
  readonly history = new CounterHistory([layouts.deviceTotals], this);
  readonly done = [0, 0, 0, 0];
  private readonly regions;
  private readonly areas;

  constructor(layout: string) {
    this.regions = parseRegionList(layout);
    this.areas = this.regions.flatMap(({ id, start, step, areas }) =>
      Array.from({ length: areas }, (_, area) => {
        const from = Number(start) + area * Number(step);
        const quarters = [0, 1, 2, 3].filter((each) => each * QUARTER >= from && each * QUARTER < from + Number(step));
        return { name: `m:${id}:${area}`, quarters, values: new BigInt64Array(15) };
      }),
    );
  }

  get total() {
    return this.done.reduce((sum, count) => sum + count);
  }

  refresh() {}
  diskOf = () => ({ sectors: 4096n, isRequestBased: this.isRequestBased });
  hasIostats = () => true;
  diskstats = () =>
    parseDiskstats(` 254 0 dm-0 ${this.total} 0 ${this.total * 8} ${(this.total * 2) % 2 ** 32} 0 0 0 0 0 0 0\n`);

  attempt(quarter: number, times: number, latencyNs = UPTIME_NS) {
    const count = BigInt(times);
    for (const { values } of this.areas.filter(({ quarters }) => quarters.includes(quarter))) {
      for (const field of [Counter.reads, Counter.readsMerged, 14]) values[field] += count;
      values[Counter.readSectors] += count * 8n;
      values[Counter.readTime] += count * latencyNs;
    }
  }

  read(quarter: number, times: number) {
    this.attempt(quarter, times);
    this.done[quarter] += times;
    for (const { values } of this.areas.filter(({ quarters }) => quarters.includes(quarter))) {
      for (const field of [Counter.queueTime, Counter.readBusyTime]) values[field] += BigInt(times) * 2n * MS;
    }
  }

  clear() {
    for (const { values } of this.areas) values.fill(0n);
  }

  /** `meanwhile` runs between the reading of the regions and that of /proc/diskstats. */
  fetch(meanwhile = () => {}) {
    this.history.begin([DEVICE]);
    const values = BigInt64Array.from(this.areas.flatMap((area) => [...area.values]));
    meanwhile();
    this.history.record(DEVICE, this.regions, values, 0);
    this.history.finish();
    const [total] = this.history.rows(layouts.deviceTotals);
    const [reads, merged, sectors] = [...total.values()].map(Number);
    return { reads, merged, sectors, time: total.time(Counter.readTime) };
  }

  doneIn(area: string) {
    return this.areas.find(({ name }) => name === area)!.quarters.reduce((sum, each) => sum + this.done[each], 0);
  }

  timed(indom: Layout) {
    return this.history.rows(indom).flatMap((row) => (row.time(Counter.readTime) === undefined ? [] : [row.name]));
  }
}

test('serves 720,000 reads as that many, at 200 a second after 30 days of uptime', () => {
  const map = new Multipath(LAYOUTS.whole);
  for (let minute = 0; minute < 60; minute++) {
    map.read(0, 12_000);
    map.fetch();
  }
  expect(map.fetch()).toMatchObject({ reads: 720_000, time: 720_000n * 2n * MS });
});

test('goes on when the milliseconds of /proc/diskstats wrap', () => {
  const map = new Multipath(LAYOUTS.whole);
  map.read(0, 2 ** 31 - 1);
  const before = map.fetch().time!;
  map.read(0, 10);
  expect(map.fetch().time! - before).toBe(20n * MS);
});

test('has times only for what spans the device, and no bins', () => {
  const timed = Object.values(LAYOUTS).map((layout) => {
    const map = new Multipath(layout);
    map.fetch();
    expect(map.history.rows(layouts.regionBins)).toEqual([]);
    return [layouts.deviceTotals, layouts.regionTotals, layouts.areaTotals]
      .flatMap((indom) => map.timed(indom))
      .join(' ');
  });
  expect(timed).toEqual(['m m:0 m:0:0', 'm m:0', 'm', 'm m:0 m:0:0']);
});

test('believes a read of 6 s on a bio-based device, until it is made again as request-based', () => {
  const map = new Multipath(LAYOUTS.whole);
  map.isRequestBased = false;
  map.attempt(0, 1, 6000n * MS);
  expect(map.fetch()).toMatchObject({ reads: 1, time: 6000n * MS });
  expect(map.history.rows(layouts.regionBins).map((bin) => bin.values()[0])).toEqual([0n, 1n]);
  map.clear();
  map.isRequestBased = true;
  map.read(0, 5);
  expect(map.fetch()).toMatchObject({ reads: 6, time: 6010n * MS });
  expect(map.history.rows(layouts.regionBins)).toEqual([]);
});

test('loses no read that completes during a fetch', () => {
  const map = new Multipath(LAYOUTS.whole);
  map.fetch();
  for (const count of [7, 1, 30, 0]) map.fetch(() => map.read(0, count));
  expect(map.fetch()).toMatchObject({ reads: 38, sectors: 38 * 8 });
});

test('counts discards as writes, and reads the short lines of old kernels', () => {
  const stats = parseDiskstats('254 0 dm-0 1 0 8 3 2 0 16 5 0 9 9 4 0 64 7 1 1\n254 1 dm-1 1 0 8 3 2 0 16 5 0 9 9\n');
  expect(stats('254:0')![1]).toEqual({ requests: 6n, sectors: 80n, milliseconds: 12n });
  expect(stats('254:1')![1]).toEqual({ requests: 2n, sectors: 16n, milliseconds: 5n });
  expect(stats('254:2')).toBeUndefined();
});

test('never serves more than was done, for any history of I/O, requeues, wraps and clears', () => {
  const step = fc.record({
    action: fc.constantFrom('read', 'read', 'requeue', 'clear', 'fetch', 'fetch'),
    quarter: fc.nat(3),
    count: fc.oneof(fc.nat(3), fc.nat(20_000)),
  });
  const history = fc.array(step, { maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(fc.constantFrom(...Object.values(LAYOUTS)), fc.boolean(), history, (layout, clears, steps) => {
      const map = new Multipath(layout);
      let last = map.fetch();
      for (const { action, quarter, count } of steps) {
        if (action === 'read') map.read(quarter, count);
        if (action === 'requeue') map.attempt(quarter, count);
        if (action === 'clear' && clears) map.clear();
        if (action !== 'fetch') continue;
        const now = map.fetch();
        expect(now.reads).toBeGreaterThanOrEqual(clears ? last.reads : map.total);
        expect(Math.max(now.reads, now.merged, now.sectors / 8)).toBeLessThanOrEqual(map.total);
        expect(now.time).toBeGreaterThanOrEqual(clears ? last.time! : BigInt(map.total) * 2n * MS);
        expect(now.time).toBeLessThanOrEqual(BigInt(map.total) * 2n * MS);
        // A clear can hide requeues, which may then take the place of the reads that it took away.
        for (const area of map.history.rows(layouts.areaTotals)) {
          expect(area.values()[Counter.reads]).toBeLessThanOrEqual(clears ? map.total : map.doneIn(area.name));
        }
        last = now;
      }
    }),
    { numRuns: 300 },
  );
});
