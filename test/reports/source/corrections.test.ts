import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { instantArchive } from '../../../scripts/archives/instants.js';
import { writeArchive } from '../../../scripts/archives/write.js';
import { CorrectedCounter } from '../../../src/reports/source/corrections/corrected-counter.js';
import { DMSTATS, LINUX_DISKS } from '../../../src/reports/source/disk-metrics.js';
import { outputOf, scratchFolder } from '../../cli.js';
import { merged, of, type Values } from '../check/host.js';

const folder = scratchFolder();
let archives = 0;
const archiveOf = (values: (seconds: number) => Values[]) =>
  writeArchive(
    join(folder, `a${archives++}`),
    instantArchive(
      10,
      [0, 10, 20, 30].map((seconds) => merged(...values(seconds))),
    ),
  );
const rowsOf = async (...args: string[]) => JSON.parse(await outputOf(...args, '--format', 'json'));

function counters(prefix: string, name: string, given: Record<string, number>) {
  const { leaves } = prefix === 'disk.dm' ? LINUX_DISKS : DMSTATS;
  return of(
    name,
    Object.fromEntries(Object.entries(leaves).map(([key, leaf]) => [`${prefix}.${leaf}`, given[key] ?? 0])),
  );
}

test('adds up what is allowed of each increase, and keeps a reset a decrease', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(1000), fc.nat(1000))), (steps) => {
      const counter = new CorrectedCounter();
      let [raw, expected] = [10, counter.advance(10, 0)];
      for (const [increase, allowed] of steps) {
        expect(counter.advance((raw += increase), allowed)).toBe((expected += Math.min(increase, allowed)));
      }
      expect(counter.advance(raw - 1, Infinity)).toBeLessThan(expected);
    }),
  );
});

describe.concurrent('an array with 20 writes a second', () => {
  const writes = (name: string, count: number) =>
    counters('disk.dm', name, { writes: count, writeKb: count * 4, writeTime: count * 5 });
  const told = (name: string, legs: string[], more = {}) =>
    of(name, { 'dmdevice.kind': 'raid', 'dmdevice.below': legs.join(' '), 'dmraid.level': 'raid1', ...more });
  const array = (seconds: number, times: number, legTimes: number, more = {}) => [
    writes('r', seconds * 20 * times),
    ...['x', 'y'].map((leg) => writes(leg, seconds * 20 * legTimes)),
    told('r', ['x', 'y'], more),
  ];

  test.each<[string, (seconds: number) => Values[]]>([
    ['counted once', (seconds) => array(seconds, 1, 1)],
    ['counted twice, as its legs show', (seconds) => array(seconds, 2, 1)],
    [
      'counted twice during a rebuild, as the agent says',
      (seconds) => array(seconds, 2, 9, { 'dmraid.counted_twice': 1 }),
    ],
  ])('has them when %s', async (_, values) => {
    const path = archiveOf(values);
    const rows = await rowsOf('iostat', '-a', path, '-x', 'dm', '-R', '^r$', '-t', '5');
    expect(rows).toMatchObject(Array(6).fill({ writes_per_s: 20, write_kib_per_s: 80, await_ms: 5 }));
    expect(await rowsOf('capacity', '-a', path, '-R', '^r$')).toMatchObject([{ iops_mean: 20, latency_ms_mean: 5 }]);
  });

  test("is found by LVM's names in an archive without the dm agent", async () => {
    const path = archiveOf((seconds) => [
      writes('vg-r', seconds * 40),
      writes('vg-r_rimage_0', seconds * 10),
      writes('vg-r_rimage_1', seconds * 10),
    ]);
    const rows = await rowsOf('iostat', '-a', path, '-x', 'dm', '-t', '30');
    expect(rows.map(({ writes_per_s }) => writes_per_s)).toEqual([20, 10, 10]);
  });
});

test('shows a split region no busier than its device, and never over 100%', async () => {
  const region = (name: string, areas: number, share: number, seconds: number) =>
    merged(
      counters('dmstats.region', name, { reads: seconds, busyTime: seconds * share * 1e9 }),
      of(name, { 'dmstats.region.areas': areas }),
    );
  const path = archiveOf((seconds) => [
    ...[
      region('d:0', 8, 2.4, seconds),
      region('d:1', 8, 0.1, seconds),
      region('d:2', 1, 0.32, seconds),
      region('e:0', 8, 2.4, seconds),
    ],
    of('d', { 'disk.dm.avactive': seconds * 300 }),
  ]);
  const rows = await rowsOf('iostat', '-a', path, '-x', 'region', '-t', '30');
  expect(rows.map(({ util_percent }) => Math.round(util_percent))).toEqual([30, 10, 32, 100]);
});
