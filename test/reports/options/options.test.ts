import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { storageArchive } from '../../../scripts/archives/storage.js';
import { writeArchive } from '../../../scripts/archives/write.js';
import { pmapi } from '../../../src/native/pmapi.js';
import { thresholdsOf } from '../../../src/reports/capacity/verdict/thresholds.js';
import { isoTime, useZone } from '../../../src/reports/output/clock.js';
import { parseOptions } from '../../../src/reports/options/options.js';
import { stepOf } from '../../../src/reports/source/sampling.js';
import { CLI, cli, outputOf, scratchFolder } from '../../cli.js';
import { runProgram } from '../../private-pmcd.js';

const limit = { argument: 'LIMITS', help: '' };
const options = { warn: { short: 'w', ...limit }, critical: { short: 'c', ...limit } };
const parse = (...args: string[]) => parseOptions({ name: 'x', about: '', formats: ['text', 'json'], options }, args)!;
const [FIRST, LAST] = [Date.UTC(2026, 8, 1) * 1000, Date.UTC(2026, 11, 1) * 1000];

function startOf(text: string, zone = 'Europe/Oslo') {
  useZone(zone);
  const [start] = pmapi.parseWindow(
    [parse('-a', 'x', '-S', text).text('start'), undefined, undefined, undefined],
    FIRST,
    LAST,
  );
  return new Date(start! / 1000).toISOString();
}

test.each([
  ['--warning 30D', { days: 30 }],
  ['--WARN=4W', { days: 28 }],
  ['-warn 1month', { days: 30 }],
  ['-w=97.5%', { percent: 97.5 }],
  ['-zw85,7d', { percent: 85, days: 7 }],
  ['--wa 36Hrs,90', { percent: 90, days: 1.5 }],
])('takes the threshold %s', (args, warning) => {
  expect(thresholdsOf(parse(...args.split(' '))).warning).toEqual(warning);
});

test.each([
  ...['97,5%', '97,5', '7d,97,5%', '1,5d', '0,25w'].map(
    (text) => [`-w ${text}`, /decimal one: write \d+\.\d/] as const,
  ),
  ['-w 3M', /takes a percent/],
  ['-w -c 90', /-w needs its LIMITS/],
  ['--s 5', /could be --start or --samples/],
  ['--hostzone=yes', /takes no argument/],
  ['-t 1,5', /give a span/],
  ['-S -1hour', /give an archive/],
  ...['10.09.2026', '-1fortnight', '1,5h', '@25:00', ''].map((text) => [`-a x -S ${text}`, /give a time/] as const),
  ['-a x -T 2026-02-30', /no such date/],
  ...['Europe', 'zone.tab', 'CEST', 'Oslo', 'UTC+99', ''].map((zone) => [`-Z ${zone}`, /no time zone/] as const),
])('refuses %s', (args, message) => {
  expect(() => thresholdsOf(parse(...args.split(' ')))).toThrow(message);
});

test.each([
  ['500ms', 0.5],
  ['1H 30m', 5400],
  ['1week', 604_800],
  ['.25', 0.25],
])('takes the interval %s', (text, seconds) => {
  expect(stepOf(parse('-t', text))).toBe(seconds * 1e6);
});

test.each([
  ['-1week', '2026-11-24T00:00:00.000Z'],
  ['-1month', '2026-11-01T00:00:00.000Z'],
  ['2 Weeks ago', '2026-11-17T00:00:00.000Z'],
  ['-100y', '2026-09-01T00:00:00.000Z'],
  ['1w', '2026-09-08T00:00:00.000Z'],
  ['2026-09-10', '2026-09-09T22:00:00.000Z'],
  ['2026-11-10T12:00', '2026-11-10T11:00:00.000Z'],
  ['@2026-09-10 12:00:00.25', '2026-09-10T10:00:00.250Z'],
  ['2026-10-25T01:30:00Z', '2026-10-25T01:30:00.000Z'],
  ['@1789000000', '2026-09-10T00:26:40.000Z'],
  ['@12:00', '2026-09-01T10:00:00.000Z'],
  ['10 Sep 2026', '2026-09-09T22:00:00.000Z'],
])('starts at %s', (text, expected) => {
  expect(startOf(text)).toBe(expected);
});

test('takes back any time that it has printed, in any other zone', () => {
  const zones = fc.constantFrom('utc', 'CET', 'America/St_Johns', 'Asia/Kathmandu', 'Australia/Sydney');
  fc.assert(
    fc.property(fc.integer({ min: FIRST / 1e6, max: LAST / 1e6 }), zones, zones, (seconds, printed, read) => {
      useZone(printed);
      expect(startOf(isoTime(seconds * 1e6), read)).toBe(new Date(seconds * 1000).toISOString());
    }),
    { seed: 1 },
  );
});

test.each([
  ['utc', 'UTC'],
  ['CET', 'Europe/Brussels'],
  ['eet', 'Europe/Athens'],
  ['america/new york', 'America/New_York'],
  ['+05:30', 'Asia/Kolkata'],
  ['-3', 'America/Sao_Paulo'],
  ['EST+5', 'EST+5'],
  ['<+04>-4', 'Asia/Dubai'],
  ['<-02>2<-01>,M3.5.0/-1,M10.5.0/0', '<-02>2<-01>,M3.5.0/-1,M10.5.0/0'],
])('shows times in the zone %s as date does in %s', (typed, TZ) => {
  useZone(parse('-Z', typed).text('timezone')!);
  for (const time of [FIRST, LAST]) {
    const expected = execFileSync('date', ['-d', `@${time / 1e6}`, '+%FT%T.000000%:z'], { env: { TZ } });
    expect(`${isoTime(time)}\n`).toBe(String(expected));
  }
});

describe.concurrent('the command', () => {
  const folder = scratchFolder();
  const pools = ['\x1b[2J\x9bred', '=1+1'] as const;
  const archive = writeArchive(join(folder, 'host'), storageArchive({ host: 'one', days: 9, pools, gibPerDay: 15 }));

  test("takes options before the report's name, also from the pcp front end", async () => {
    const expected = await outputOf('capacity', '-a', archive, '-S', '-7d', '-Z', 'Europe/Athens', '--format', 'json');
    expect(JSON.parse(expected)[0].start).toBe('2026-09-03T03:00:00.000000+03:00');
    expect(await outputOf('--format', 'JSON', '-a', archive, '-S', '-1week', 'capacity', '-ZEET')).toBe(expected);
    expect(await outputOf('-Z', 'EET', '-S', '-1week', 'capacity', '-a', archive, '--format=json')).toBe(expected);

    const command = join(folder, '.pcp/bin/pcp-dmstats');
    mkdirSync(join(command, '..'), { recursive: true });
    writeFileSync(command, `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`);
    chmodSync(command, 0o755);
    const args = ['-a', archive, '-S', '-1week', '-Z', 'eet', 'dmstats', '--format', 'json', 'capacity'];
    expect((await runProgram('pcp', args, { ...process.env, HOME: folder })).stdout).toBe(expected);
  });

  test.each([
    ['+03-3', '03:00:00.000000+03:00'],
    ['-03+3', '21:00:00.000000-03:00'],
    ['+0545-5:45', '05:45:00.000000+05:45'],
    ['<+08>-8', '08:00:00.000000+08:00'],
    ['No/Such_Zone', '00:00:00.000000+00:00'],
  ])('shows with -z the times of a host that recorded its zone as %s', async (zone, time) => {
    const recorded = { ...storageArchive({ host: 'one', days: 1, pools, gibPerDay: 15 }), zone };
    const path = writeArchive(join(folder, `zone-${time.slice(0, 2)}`), recorded);
    const [row] = JSON.parse(await outputOf('capacity', '-a', path, '-z', '--format', 'json'));
    expect(row.start.slice(11)).toBe(time);
  });

  test.each([
    'capacity -W 80',
    'capacity --Warning',
    '-c 97,5% capacity',
    '-w capacity',
    '-w 80 capacty',
    '--nonsense check',
    '-Z Europe check',
    'check -w data=97,5',
  ])('exits with 3 at the mistake in %s', async (args) => {
    const { status, stdout } = await cli(['-a', archive, ...args.split(' ')]);
    expect([status, stdout]).toEqual([
      3,
      expect.stringMatching(/^(CAPACITY|STORAGE) UNKNOWN - .*(option|comma|needs|zone)/),
    ]);
  });

  test('keeps an escape and a formula in a name as text', async () => {
    const csv = await outputOf('capacity', '-a', archive, '--format', 'CSV');
    expect(csv).toContain(',\\x1b[2J\\x9bred,');
    expect(csv).toContain(",'=1+1,");
    const json = await outputOf('capacity', '-a', archive, '--format', 'json');
    expect(JSON.parse(json)[0].name).toBe(pools[0]);
    expect(csv + json).not.toMatch(/[^\n -~]/);
  });
});
