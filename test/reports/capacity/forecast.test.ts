import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { forecastOf, recentHistory } from '../../../src/reports/capacity/forecast/forecast.js';
import { DAY, History } from '../../../src/reports/capacity/forecast/history.js';
import { Sketch } from '../../../src/reports/capacity/history/load/sketch.js';

const START = 1_700_000_000e6;

/** `used` gives undefined in a gap. Its argument is in days. */
function forecast(days: number, used: (day: number) => number | undefined, perDay = 96, totalBytes = 10_000) {
  const history = recentHistory();
  for (let tick = 0; tick <= days * perDay; tick++) {
    const usedBytes = used(tick / perDay);
    if (usedBytes !== undefined)
      history.add({ time: START + Math.round((tick / perDay) * DAY), usedBytes, totalBytes });
  }
  return { bytesPerDay: NaN, daysLeft: NaN, ...forecastOf(history.points()) };
}

function expectNear(actual: number, expected: number, share: number) {
  expect(Math.abs(actual / expected - 1), `${actual} for ${expected}`).toBeLessThanOrEqual(share);
}

/** Evenly between -1 and 1. */
function noise(seed: number) {
  return () => (seed = (seed * 48271) % 2147483647) / 2 ** 30 - 1;
}

const between = (min: number, max: number) =>
  fc.integer({ min: 0, max: 1000 }).map((n) => min + ((max - min) * n) / 1000);
const growths = between(5, 50);
const paces = fc.constantFrom(24, 96, 205, 288);
const seeds = fc.integer({ min: 1000, max: 2 ** 30 });

describe('the forecast', () => {
  test('is exact for steady growth over any span', () => {
    fc.assert(
      fc.property(growths, fc.integer({ min: 1, max: 60 }), paces, (growth, days, pace) => {
        const { bytesPerDay, daysLeft } = forecast(days, (day) => 1000 + growth * day, pace);
        expectNear(bytesPerDay, growth, 1e-6);
        expectNear(daysLeft, 9000 / growth - days, 1e-6);
      }),
    );
  });

  test('sees growth through one or two drops of any size', () => {
    const drops = fc.array(fc.tuple(between(0.01, 1), between(20, 2000)), { minLength: 1, maxLength: 2 });
    fc.assert(
      fc.property(growths, between(17, 30), paces, drops, (growth, days, pace, list) => {
        const dropped = (day: number) => list.reduce((sum, [at, size]) => sum + (day >= at * days ? size : 0), 0);
        fc.pre(list.length < 2 || Math.abs(Math.abs(list[0][0] - list[1][0]) * days - 7) > 1.2);
        expectNear(forecast(days, (day) => 5000 + growth * day - dropped(day), pace).bytesPerDay, growth, 0.02);
      }),
    );
  });

  test('sees growth through a drop in a single day of data', () => {
    expectNear(forecast(1, (day) => 5000 + 20 * day - (day > 0.5 ? 900 : 0)).bytesPerDay, 20, 1e-6);
  });

  test.each([
    ['nightly', 1, 4],
    ['weekly', 7, 16],
  ])('gives the net growth under a %s trim, and is full when the peak is', (_, cycle, fewestDays) => {
    const cases = fc.tuple(
      growths,
      between(fewestDays, 45),
      between(0, 1),
      between(100, 400),
      fc.constantFrom(96, 288),
    );
    fc.assert(
      fc.property(cases, ([growth, days, phase, tooth, pace]) => {
        const used = (day: number) => 5000 + growth * day + tooth * ((day / cycle + phase + 1e-9) % 1);
        const { bytesPerDay, daysLeft } = forecast(days, used, pace);
        expectNear(bytesPerDay, growth, 0.05);
        // It is full at the first peak after the line through the peaks has reached the top.
        const lineDays = (5000 - growth * days - tooth) / growth;
        expect(daysLeft).toBeGreaterThan(0.99 * lineDays - cycle / 2);
        expect(daysLeft).toBeLessThan(1.01 * lineDays + cycle);
      }),
      { numRuns: 40 },
    );
  });

  test('sees net growth through nightly trims, a drop and a gap together', () => {
    fc.assert(
      fc.property(growths, between(1, 29), between(50, 2000), between(1, 25), (growth, at, drop, gap) => {
        const used = (day: number) => 5000 + growth * day + 100 * (day % 1) - (day > at ? drop : 0);
        expectNear(
          forecast(30, (day) => (day > gap && day < gap + 3 ? undefined : used(day))).bytesPerDay,
          growth,
          0.1,
        );
      }),
    );
  });

  test('stands up to noise as large as a day of growth, and to a gap', () => {
    fc.assert(
      fc.property(growths, between(10, 30), between(0.1, 0.6), seeds, (growth, days, gap, seed) => {
        const next = noise(seed);
        const isLost = (day: number) => day > gap * days && day < (gap + 0.3) * days;
        const { bytesPerDay } = forecast(days, (day) => (isLost(day) ? undefined : 1000 + growth * (day + next())));
        expectNear(bytesPerDay, growth, 0.15);
      }),
    );
  });

  test('does not take noise for growth', () => {
    fc.assert(
      fc.property(between(0.25, 20), seeds, (days, seed) => {
        const next = noise(seed);
        expect(forecast(days, () => 9000 + 50 * next(), 288).kind).toBe('steady');
      }),
    );
  });

  test('counts growth that comes in lumps', () => {
    expectNear(forecast(12, (day) => 1000 + 90 * Math.floor(day / 3 + 0.5)).bytesPerDay, 30, 0.15);
  });

  test('goes by the last month, and not by a quiet year', () => {
    expectNear(forecast(365, (day) => 1000 + 20 * Math.max(0, day - 330), 24).bytesPerDay, 20, 1e-6);
  });

  test('calls a flat or shrinking store steady', () => {
    expect(forecast(5, () => 1000)).toMatchObject({ kind: 'steady', bytesPerDay: 0 });
    expect(forecast(5, (day) => 1000 - 10 * day)).toMatchObject({ kind: 'steady', bytesPerDay: expect.closeTo(-10) });
  });

  test('needs six samples and an hour', () => {
    const kinds = [forecast(4, (day) => 9 * day, 1), forecast(0.04, (day) => 9 * day, 1440), forecastOf([])];
    expect(kinds.map(({ kind }) => kind)).toEqual(Array(3).fill('too-little-data'));
    expect(forecast(5, (day) => 9 * day, 1).kind).toBe('filling');
  });

  test('gives finite numbers for any history', () => {
    const steps = fc.array(fc.tuple(fc.integer({ min: -10, max: 200_000 }), fc.nat(1000)), { size: 'medium' });
    fc.assert(
      fc.property(steps, (list) => {
        const history = recentHistory();
        let time = START;
        for (const [seconds, usedBytes] of list)
          history.add({ time: (time += seconds * 1e6), usedBytes, totalBytes: 900 });
        const numbers = Object.values(forecastOf(history.points())).filter((value) => typeof value === 'number');
        expect(numbers.every(Number.isFinite)).toBe(true);
      }),
    );
  });
});

test('history stays small, and keeps the extremes and the latest point', () => {
  const history = new History(100);
  for (let tick = 0; tick < 200_000; tick++) {
    history.add({ time: START + tick * 1e6, usedBytes: tick === 777 ? 99 : tick % 7, totalBytes: 100 });
  }
  const points = history.points();
  expect(points.length).toBeLessThanOrEqual(201);
  expect(points.map(({ usedBytes }) => usedBytes)).toContain(99);
  expect(points.at(-1)!.time).toBe(START + 199_999e6);
});

test('the p95 is within 1%, and the mean and the peak are exact', () => {
  const values = fc.oneof(fc.constant(0), fc.double({ min: 1e-6, max: 1e12, noNaN: true }));
  fc.assert(
    fc.property(
      fc.array(fc.tuple(values, fc.integer({ min: 1, max: 9 })), { minLength: 1, size: 'medium' }),
      (list) => {
        const sketch = new Sketch();
        for (const [value, weight] of list) sketch.add(value, weight);
        const all = list.flatMap(([value, weight]) => Array<number>(weight).fill(value)).sort((a, b) => a - b);
        const { mean, p95, peak } = sketch.spread()!;
        const exact = all[Math.ceil(0.95 * all.length) - 1];
        expect(Math.abs(p95 - exact)).toBeLessThanOrEqual(exact * 0.010001);
        expect(Math.abs(mean - all.reduce((sum, value) => sum + value) / all.length)).toBeLessThanOrEqual(mean * 1e-9);
        expect(peak).toBe(all.at(-1));
      },
    ),
  );
});
