import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HeatmapCollector } from '../../../src/reports/capacity/history/load/heatmaps.js';
import { Layout, Sample } from '../../../src/reports/source/sample.js';

/** The bounds and the total of each bin, by region. The samples are a minute apart, and share one indom. */
function totalsOf(...samples: Record<string, number>[]) {
  const names = [...new Set(samples.flatMap(Object.keys))];
  const [layout, collector] = [new Layout([names]), new HeatmapCollector(0)];
  samples.forEach((counts, minute) => {
    const values = Float64Array.from(names, (name) => counts[name] ?? NaN);
    collector.add(new Sample(minute * 60e6, layout, values, 0));
  });
  return Array.from(collector.finish(), ([region, { lowerBoundsNs, columns }]) => {
    const totals = lowerBoundsNs.map((_, bin) => columns.reduce((sum, { counts }) => sum + counts[bin], 0));
    return `${region} ${lowerBoundsNs} ${totals}`;
  });
}

test('counts each request of a long archive once, across resets and gaps', () => {
  const layout = new Layout([['lv:0:0s', 'lv:0:1ms']]);
  const ticks = fc.uniqueArray(fc.integer({ min: 1, max: 4999 }), { maxLength: 5 });
  fc.assert(
    fc.property(ticks, ticks, (resets, gaps) => {
      const collector = new HeatmapCollector(0);
      let [count, expected] = [0, 0];
      for (let tick = 0; tick < 5000; tick++) {
        count = resets.includes(tick) ? -tick : count + 3;
        if (gaps.includes(tick)) collector.add(layout.gap(tick * 60e6 - 1));
        else if (tick > 0 && !resets.includes(tick)) expected += 3;
        collector.add(new Sample(tick * 60e6, layout, Float64Array.of(1e4 + count, 7), 0));
      }
      const { columns } = collector.finish().get('lv:0')!;
      expect(columns.reduce((sum, { counts }) => sum + counts[0] + counts[1], 0)).toBe(expected);
    }),
    { seed: 1, numRuns: 20 },
  );
});

test('starts again when the bounds of a region change', () => {
  const bins = (bound: string, count: number) => ({ 'lv:0:0s': count, [`lv:0:${bound}`]: 2 * count });
  expect(totalsOf(bins('1ms', 0), bins('1ms', 5), bins('2ms', 50), bins('2ms', 51))).toEqual(['lv:0 0,2000000 1,2']);
});

test('counts nothing across the absence of one region', () => {
  const [a, b] = [(count: number) => ({ 'a:0:0s': count }), { 'b:0:0s': 0 }];
  expect(totalsOf({ ...a(0), ...b }, { ...a(1), ...b }, b, { ...a(900), ...b }, { ...a(902), ...b })).toEqual([
    'a:0 0 3',
    'b:0 0 0',
  ]);
});

test('draws the bins that were recorded, even without the lowest', () => {
  expect(totalsOf({ 'lv:0:1ms': 1 }, { 'lv:0:1ms': 5 })).toEqual(['lv:0 1000000 4']);
});

test("keeps a pool's counts when LVM renames it", () => {
  const counts = [{ 'vg-p:0:0s': 0 }, { 'vg-p:0:0s': 4 }, { 'vg-p-tpool:0:0s': 100 }, { 'vg-p-tpool:0:0s': 103 }];
  expect(totalsOf(...counts)).toEqual(['vg-p-tpool:0 0 7']);
});
