import fc from 'fast-check';
import { expect, test } from 'vitest';
import { agent } from '../../../../src/agents/dm/agent.js';
import * as layouts from '../../../../src/agents/dm/stats/history/layouts.js';
import { pmda } from '../../../../src/native/pmda.js';
import { counters, Feed } from './feed.js';

const LAYOUT_OF = {
  dmstats: layouts.deviceTotals,
  'dmstats.region': layouts.regionTotals,
  'dmstats.area': layouts.areaTotals,
  'dmstats.group': layouts.groupTotals,
  'dmstats.histogram': layouts.regionBins,
  'dmstats.histogram.bucket': layouts.regionBuckets,
  'dmstats.group.histogram': layouts.groupBins,
  'dmstats.group.histogram.bucket': layouts.groupBuckets,
};
const IN_PROGRESS = 8;
const repeatable = agent.families.filter(({ repeatSource }) => repeatSource);

function eachMetric<Result>(feed: Feed, visit: (metric, rows) => Result) {
  const entries = repeatable.flatMap(({ name, metrics }) =>
    metrics.map((metric) => [metric.name, visit(metric, feed.history.rows(LAYOUT_OF[name]))]),
  );
  return Object.fromEntries(entries) as Record<string, Result>;
}

function columnOf({ value }, rows) {
  if (typeof value === 'function') return rows.map((row) => value(row));
  const column = new BigUint64Array(rows.length);
  value.column(rows, column);
  return [...column];
}

const regions = fc.array(
  fc.record({ start: fc.nat(7), areas: fc.integer({ min: 1, max: 3 }), isPrecise: fc.boolean(), bounds: fc.nat(2) }),
  { minLength: 1, maxLength: 3 },
);

const listOf = (all) =>
  all
    .map(({ start, areas, isPrecise, bounds }, id) => {
      const group = id === 0 ? `DMS_GROUP=g:0-${all.length - 1}#` : '';
      const options = (isPrecise ? ' precise_timestamps' : '') + ['', ' histogram:1', ' histogram:1,2'][bounds];
      return `${id}: ${start}+${areas} 1 p ${group}-${options}\n`;
    })
    .join('');

/** For each of the kernel's numbers, its field in its area. */
const fieldsOf = (all): number[] =>
  all.flatMap(({ areas, bounds }) =>
    Array(areas)
      .fill([...Array(bounds ? 14 + bounds : 13).keys()])
      .flat(),
  );

const gains = fc.infiniteStream(fc.oneof(fc.bigInt(0n, 3n), fc.bigInt(0n, 2n ** 61n)));

test('each family that can be repeated is known here, and has a recipe for each metric', () => {
  expect(repeatable.map(({ name }) => name).sort()).toEqual(Object.keys(LAYOUT_OF).sort());
  expect(repeatable.flatMap(({ metrics }) => metrics).filter(({ recipe }) => !recipe)).toEqual([]);
});

test('a recipe gives what the history would, and the history catches up, whatever came before', () => {
  fc.assert(
    fc.property(regions, regions, gains, (earlier, later, stream) => {
      const [reads, follows] = [new Feed(), new Feed()];
      const grown = (all, from: bigint[] = []) =>
        fieldsOf(all).map((field, at) => (field === IN_PROGRESS ? 0n : (from[at] ?? 0n)) + stream.next().value);
      const read = (all, values: bigint[]) => {
        for (const feed of [reads, follows]) feed.read(listOf(all), values);
        for (const feed of [reads, follows]) eachMetric(feed, columnOf);
        return values;
      };
      // Other regions, and then a clear, leave totals that are not the kernel's.
      read(earlier, grown(earlier));
      read(later, grown(later));
      const cleared = read(
        later,
        fieldsOf(later).map(() => 0n),
      );
      const baseline = read(later, grown(later, cleared));
      expect(follows.history.isSteady).toBe(true);
      const before = eachMetric(follows, columnOf);
      const recipes = eachMetric(follows, ({ recipe }, rows) => recipe(rows));

      let values = baseline;
      for (let round = 0; round < 2; round++) {
        reads.read(listOf(later), (values = grown(later, values)));
        const repeated = eachMetric(follows, ({ name }) => {
          if (recipes[name] === 'unchanged') return before[name];
          return [...pmda.evaluateFormula(recipes[name], BigInt64Array.from(baseline), BigInt64Array.from(values))];
        });
        expect(repeated).toEqual(eachMetric(reads, columnOf));
      }
      follows.catchUp(values);
      expect(eachMetric(follows, columnOf)).toEqual(eachMetric(reads, columnOf));
    }),
    { numRuns: 100 },
  );
});

test('is steady only after a reading that found nothing but I/O', () => {
  const feed = new Feed();
  const isSteadyAfter = (program: string, given: Record<number, number>) => {
    feed.read(`0: 0+8 8 ${program} -\n`, counters(given));
    return feed.history.isSteady;
  };
  expect(isSteadyAfter('first', { 0: 5, 8: 2 })).toBe(false);
  expect(isSteadyAfter('first', { 0: 6, 8: 1, 9: 7 })).toBe(true);
  expect(isSteadyAfter('first', { 0: 6, 9: 6 })).toBe(false);
  expect(isSteadyAfter('first', { 0: 1 })).toBe(false);
  expect(isSteadyAfter('first', { 0: 2 })).toBe(true);
  expect(isSteadyAfter('other', { 0: 3 })).toBe(false);
  feed.sectors = 4n;
  expect(isSteadyAfter('other', { 0: 4 })).toBe(false);
});
