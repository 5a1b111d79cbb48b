import { describe, expect, test } from 'vitest';
import { curveOf, daysToGrow, grownBy } from '../../../src/reports/capacity/forecast/curve.js';
import { cycleOf } from '../../../src/reports/capacity/forecast/cycle.js';
import { DriftingFits } from '../../../src/reports/capacity/forecast/drift.js';
import { DAY } from '../../../src/reports/capacity/forecast/history.js';
import { jumpsOf } from '../../../src/reports/capacity/forecast/jumps.js';
import { modelOf } from '../../../src/reports/capacity/forecast/model.js';
import { noiseOf, seriesOf, type Series } from '../../../src/reports/capacity/forecast/series.js';
import { mean, quantile } from '../../../src/reports/capacity/forecast/statistics.js';
import { withEvenTeeth } from '../../../src/reports/capacity/forecast/teeth.js';
import { Trend } from '../../../src/reports/capacity/forecast/trend.js';
import { trimsOf } from '../../../src/reports/capacity/forecast/trims.js';

const SIZE = 2 ** 40;
const seeds = (length: number) => Array.from({ length }, (_, index) => 7919 * (index + 1000));
const SEEDS = seeds(20);

/** `used` gives a share of the size, for a day counted from the first sample. */
function series(days: number, used: (day: number) => number, perDay = 48): Series {
  return seriesOf(
    Array.from({ length: Math.round(days * perDay) + 1 }, (_, tick) => ({
      time: Math.round((20_000 + tick / perDay) * DAY),
      usedBytes: used(tick / perDay) * SIZE,
      totalBytes: SIZE,
    })),
  );
}

/** Nearly normal, with a standard deviation of `size`. */
function noise(seed: number, size: number): () => number {
  const even = () => (seed = (seed * 48271) % 2147483647) / 2 ** 30 - 1;
  return () => size * (even() + even() + even());
}

function drifting(seed: number): Series {
  const next = noise(seed, 0.0005);
  let drift = 0;
  return series(30, (day) => 0.4 + 0.005 * day + (drift += next()));
}

const after = (start: number, day: number) => Math.max(0, day - start);
const wave = (day: number) => Math.sin(2 * Math.PI * day);

test('a quantile is that of the sorted values', () => {
  expect([0, 0.25, 0.5, 0.7, 1].map((share) => quantile([9, 1, 5, 1, 7], share))).toEqual([1, 1, 5, 6, 9]);
});

describe('a fit that allows for drift', () => {
  test('finds a shape and the line under it', () => {
    const fits = new DriftingFits(series(20, (day) => 0.2 + 0.01 * day + 0.02 * after(10, day)));
    expect(fits.onLine((day) => after(-10, day))).toMatchObject({
      weight: expect.closeTo(0.02, 3),
      slope: expect.closeTo(0.01, 3),
    });
  });

  test('measures drifting growth better than a plain line', () => {
    // In theory the gain is a sixth of the variance, which takes many series to show.
    const many = seeds(300).map(drifting);
    const errorOf = (rateOf: (each: Series) => number) => mean(many.map((each) => (rateOf(each) - 0.005) ** 2));
    expect(errorOf((each) => new DriftingFits(each).alone((day) => day).weight)).toBeLessThan(
      errorOf((each) => new Trend(each, 0).since(0).slope),
    );
  });
});

describe('a curve', () => {
  test('continues compound growth as such', () => {
    const curve = curveOf(series(30, (day) => 0.2 * Math.exp(0.08 * (day - 30))))!;
    expect(curve.isCompound).toBe(true);
    expect(daysToGrow(curve, 0.8)).toBeCloseTo(Math.log(5) / 0.08, 0);
    expect(grownBy(curve, daysToGrow(curve, 0.8))).toBeCloseTo(0.8, 9);
  });

  test('continues a parabola as such', () => {
    const curve = curveOf(series(20, (day) => 0.1 + 0.001 * day ** 2))!;
    expect(curve.isCompound).toBe(false);
    expect(daysToGrow(curve, 0.5)).toBeCloseTo(10, 1);
  });

  test('is not seen in a line, a bend or a few samples', () => {
    expect(curveOf(series(20, (day) => 0.2 + 0.01 * day))).toBeUndefined();
    expect(curveOf(series(20, (day) => 0.2 + 0.01 * day + 0.01 * after(12, day)))).toBeUndefined();
    expect(curveOf(series(8, (day) => 0.1 + 0.001 * day ** 2, 1))).toBeUndefined();
  });

  test('is seldom seen in drift', () => {
    expect(SEEDS.filter((seed) => curveOf(drifting(seed))).length).toBeLessThanOrEqual(2);
  });
});

describe('trims', () => {
  const uneven = (day: number) => 0.3 + 0.004 * day + (day % 1) * (0.3 + 0.04 * Math.sin(Math.floor(day) ** 2));

  test('of uneven depth do not move the growth or the peak', () => {
    const { rate, peak, peakError } = modelOf(series(14.5, uneven));
    expect(rate).toBeCloseTo(0.004, 3);
    expect(peak).toBeCloseTo(0.655, 1);
    expect(peakError).toBeGreaterThan(0.02);
  });

  test('of uneven depth do not hide a surge', () => {
    expect(modelOf(series(14.7, (day) => uneven(day) + 0.4 * after(14.1, day))).rate).toBeGreaterThan(0.2);
  });

  test('that grow steadily deeper are left as they are', () => {
    const growing = series(14.5, (day) => 0.3 + (day % 1) * (0.2 + 0.01 * day));
    const size = noiseOf(growing);
    expect(withEvenTeeth(growing, trimsOf(growing, jumpsOf(growing, size), size)!, size)).toBeUndefined();
  });

  test('have not stopped if the falls were the ends of peaks', () => {
    const peaks = series(20, (day) => 0.5 + (day < 15 && day % 1 > 0.8 ? 0.2 : 0));
    expect(modelOf(peaks).trims?.haveStopped).toBe(false);
  });
});

describe('a cycle', () => {
  test('is not made deeper by noise', () => {
    const next = noise(SEEDS[0], 0.01);
    const noisy = series(21, (day) => 0.5 + 0.05 * wave(day / 7) + next());
    const { shape } = cycleOf(noisy, 7, [], 0, noisy.used.length - 1, 0.01);
    expect(Math.abs(mean(shape) + 0.05)).toBeLessThan(0.006);
  });

  test('keeps the height of a short peak', () => {
    const peaks = series(10, (day) => (day % 1 > 0.49 && day % 1 < 0.51 ? 0.8 : 0.5));
    expect(Math.min(...cycleOf(peaks, 1, [], 0, peaks.used.length - 1, 0.01).shape)).toBeCloseTo(-0.3, 6);
  });

  test('leaves no jump in an unfinished last slot', () => {
    expect(modelOf(series(10.002, (day) => 0.5 + 0.005 * day + 0.2 * wave(day), 1440)).peak).toBeCloseTo(0.75, 2);
  });

  test('of a week does not absorb a copy that daily peaks hid', () => {
    const workdays = (day: number) => 5 * Math.floor(day / 7) + Math.min(5, day % 7);
    const used = (day: number) => 0.2 + 0.01 * workdays(day) + (day % 1 > 0.8 ? 0.2 : 0) + (day > 16.4 ? 0.12 : 0);
    expect(modelOf(series(22, used))).toMatchObject({
      cycle: { days: 7 },
      jump: { size: expect.closeTo(0.12, 2) },
      rate: expect.closeTo(0.05 / 7, 3),
    });
  });

  test('that is uneven does not cast doubt on the growth of its means', () => {
    const rough = series(15, (day) => 0.3 + 0.002 * day + 0.03 * Math.sin(Math.floor(day) ** 2) * wave(day));
    const trend = new Trend(rough, noiseOf(rough));
    expect(trend.errorOverCycles(0, 1)).toBeLessThan(trend.errorOf(trend.since(0)) / 10);
    expect(trend.errorOverCycles(0, 7)).toBe(Infinity);
  });
});

describe('the pace', () => {
  test('of a surge is not lowered by the steps that noise makes in it', () => {
    const rates = SEEDS.map((seed) => {
      const next = noise(seed, 0.004);
      return modelOf(series(15, (day) => 0.5 + 0.08 * after(14, day) + next())).rate;
    });
    expect(Math.min(...rates)).toBeGreaterThan(0.06);
  });

  test('has not risen in a busy spell like earlier ones', () => {
    const spells = [2.3, 6.9, 10.2, 15.8, 19.6];
    const used = (day: number) =>
      spells.reduce((total, start) => total + 0.03 * Math.min(0.4, after(start, day)), 0.4 + 0.005 * day);
    expect(modelOf(series(20, used)).rate).toBeLessThan(0.01);
  });

  test('follows the latest usage, and not an earlier lump above the line', () => {
    const next = noise(SEEDS[0], 0.0005);
    const lumps = series(30, (day) => 0.3 + 0.01 * Math.floor(2 * day + 2 * Math.sin(day / 3)) + next());
    expect(modelOf(lumps).peak - lumps.used.at(-1)!).toBeLessThan(0.008);
  });
});
