import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { syntheticPool } from '../../../bench/forecast/histories.js';
import { marksOf, ourPrediction, scoreOf } from '../../../bench/forecast/score.js';
import { writeArchive } from '../../../scripts/archives/write.js';
import { forecastOf, recentHistory } from '../../../src/reports/capacity/forecast/forecast.js';
import { DAY } from '../../../src/reports/capacity/forecast/history.js';
import { outputOf, scratchFolder } from '../../cli.js';

const folder = scratchFolder();
const GIB = 2 ** 30;
// At noon, so that the dates in the reasons hold in most zones.
const START = Date.UTC(2025, 8, 1, 12) * 1000;

/** Twenty days of a pool, in GiB. `used` gives undefined in a gap. */
function forecast(
  used: (day: number) => number | undefined,
  { perDay = 48, days = 20, size = (() => 1000) as (day: number) => number } = {},
) {
  const history = recentHistory();
  for (let tick = 0; tick <= days * perDay; tick++) {
    const day = tick / perDay;
    const gib = used(day);
    if (gib === undefined) continue;
    history.add({
      time: START + Math.round(day * DAY),
      usedBytes: Math.min(gib, size(day)) * GIB,
      totalBytes: size(day) * GIB,
    });
  }
  return { daysLeft: Infinity, bytesPerDay: NaN, ...forecastOf(history.points()) };
}

const after = (start: number, day: number) => Math.max(0, day - start);
const workdays = (day: number) =>
  5 * Math.floor(day / 7) + Math.min(5, Math.floor(day % 7) + Math.min(1, 3 * (day % 1)));

describe('a forecast and its reason', () => {
  test.each<[string, (day: number) => number, number, RegExp]>([
    [
      'a surge',
      (day) => 300 + 200 * after(19.5, day),
      3,
      /^growing 200 GiB a day in the last 1\d hours; the pace has risen$/,
    ],
    [
      'a stopped trim',
      (day) => 500 + 50 * (day < 15 ? day % 1 : day - 15),
      5,
      /^growing 50 GiB .*; the nightly trim has stopped$/,
    ],
    [
      'a weekly trim',
      (day) => 500 + 10 * day + 20 * (day % 7),
      20.7,
      /^growing 10 GiB a day since 1 September; weekly peak at 84%$/,
    ],
    [
      'peaks that grow',
      (day) => 400 + (day % 1 > 0.75 ? 300 + 10 * day : 0),
      10,
      /^growing 10 GiB .*; daily peak at 90%$/,
    ],
    ['peaks at the top', (day) => (day % 1 > 0.5 && day % 1 < 0.6 ? 1000 : 600), 0.5, /peak/],
    ['a copy', (day) => 300 + 10 * day + (day > 9 ? 300 : 0), 20, /; one rise of 300 GiB on 10 September left out$/],
    [
      'a copy that took two days',
      (day) => 300 + 10 * day + 150 * (after(9, day) - after(11, day)),
      20,
      /^growing 10 GiB a day since 1 September; one rise of 300 GiB/,
    ],
    [
      'a clean-up',
      (day) => 800 + 10 * day - (day > 9 ? 300 : 0),
      30,
      /; one fall of 300 GiB on 10 September left out$/,
    ],
    [
      'growth that sped up',
      (day) => 500 + 5 * day + 35 * after(16, day),
      6.5,
      /^growing 40 GiB a day since 17 September; the pace has risen$/,
    ],
    ['compound growth', (day) => 700 * Math.exp(0.06 * (day - 20)), Math.log(10 / 7) / 0.06, /ever faster$/],
    ['office hours', (day) => 600 + 20 * workdays(day), 5.33, /^growing 14 GiB a day/],
  ])('follow %s', (_, used, days, reason) => {
    const found = forecast(used);
    expect(Math.abs(found.daysLeft / days - 1), `${found.daysLeft} days`).toBeLessThan(0.1);
    expect(found.reason).toMatch(reason);
  });

  test('leave alone growth that has ended', () => {
    expect(forecast((day) => 700 + 20 * Math.min(day, 12))).toMatchObject({
      kind: 'steady',
      reason: 'not growing since 13 September; growth has ended',
    });
  });

  test('see a surge that is still small beside a deep cycle', () => {
    const found = forecast((day) => 400 + 200 * Math.sin((2 * Math.PI * day) / 7) + 80 * after(29.7, day), {
      days: 30,
    });
    expect(found.bytesPerDay / GIB).toBeCloseTo(80, -1);
  });

  test('stand up to a weekly trim that starts up to 100 minutes late, seen only twice', () => {
    for (let trial = 0; trial < 24; trial++) {
      const used = (day: number) => {
        const shifted = day + 0.29 * trial;
        const week = Math.floor(shifted / 7);
        const isLate = shifted % 7 < ((37 * trial + 53 * week * week) % 100) / 1440;
        return 500 + 10 * day + 150 * (shifted / 7 - week + Number(isLate));
      };
      expect(Math.abs(forecast(used, { days: 15 }).bytesPerDay / GIB - 10), `trial ${trial}`).toBeLessThan(1);
    }
  });

  test.each([1, 4, 24])('need only %d records a day', (perDay) => {
    expect(forecast((day) => 300 + 10 * day + (day > 9.1 ? 300 : 0), { perDay }).daysLeft).toBeCloseTo(20, 0);
  });

  test('do not take a gap for a stopped trim', () => {
    expect(forecast((day) => (day > 15.5 && day < 19.2 ? undefined : 800 + 100 * (day % 1)), { days: 19.9 }).kind).toBe(
      'steady',
    );
  });

  test('say since when a pool is full', () => {
    expect(forecast((day) => 700 + 20 * day)).toMatchObject({ daysLeft: 0, reason: 'full since 16 September' });
  });

  test('expect a pool that was full to grow as before once it is extended', () => {
    const used = (day: number) => Math.min(1000, 700 + 20 * day) + 20 * after(19.9, day);
    expect(forecast(used, { size: (day) => (day < 19.9 ? 1000 : 1102) }).daysLeft).toBeCloseTo(5, 0);
  });

  test('admit that a history is short', () => {
    expect(forecast((day) => 500 + 100 * day, { days: 0.25 }).reason).toMatch(/last 6 hours; too short a history/);
  });
});

test('made-up pools of every kind are forecast well', () => {
  const marks = Array.from({ length: 140 }, (_, seed) => {
    const { points, daysLeft } = syntheticPool(1000 + seed);
    return marksOf(daysLeft, ourPrediction(points));
  });
  for (const percent of scoreOf(marks)) expect(percent).toBeGreaterThan(88);
});

test('every made-up pool has a reason, and every date a range around it', () => {
  for (let seed = 2000; seed < 2042; seed++) {
    const history = recentHistory();
    for (const point of syntheticPool(seed).points) history.add(point);
    const found = forecastOf(history.points());
    expect(found.reason, `seed ${seed}`).toMatch(/^(growing \d|shrinking \d|not growing|full )/);
    expect(found.reason, `seed ${seed}`).not.toMatch(/NaN|undefined|Infinity/);
    if (found.kind !== 'filling') continue;
    expect(found.earliestAt, `seed ${seed}`).toBeLessThanOrEqual(found.fullAt);
    expect(found.latestAt ?? Infinity, `seed ${seed}`).toBeGreaterThanOrEqual(found.fullAt);
  }
});

test('the reason and the range are in text, JSON and CSV', async () => {
  const path = writeArchive(join(folder, 'pool'), {
    metrics: {
      'dmthin.pool.data.used_bytes': { indom: 0, semantics: 'instant', type: 'u64' },
      'dmthin.pool.data.total_bytes': { indom: 0, semantics: 'discrete', type: 'u64' },
    },
    samples: Array.from({ length: 97 }, (_, hour) => ({
      time: START / 1e6 + hour * 3600,
      values: {
        'dmthin.pool.data.used_bytes': { pool: (424 + hour) * GIB },
        'dmthin.pool.data.total_bytes': { pool: 1000 * GIB },
      },
    })),
  });
  const [text, json, csv] = await Promise.all(
    ['text', 'json', 'csv'].map((format) => outputOf('capacity', '-a', path, '-Z', 'UTC', '--format', format)),
  );
  const reason = 'growing 24 GiB a day since 1 September';
  expect(text).toContain(`\npool (thin-data): ${reason}. Full in 18 to 23 days.\n`);
  const [row] = JSON.parse(json);
  expect(row).toMatchObject({
    forecast_reason: reason,
    full_at_earliest: expect.stringMatching(/^2025-09-23T/),
    full_at: expect.stringMatching(/^2025-09-25T/),
    full_at_latest: expect.stringMatching(/^2025-09-27T/),
  });
  expect(csv).toContain(`,${reason},${row.full_at_earliest},${row.full_at_latest}`);
});
