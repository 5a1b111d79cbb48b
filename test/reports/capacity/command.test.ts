import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { writeArchive, type ArchiveMetric, type ArchiveSample } from '../../../scripts/archives/write.js';
import { cli, CLI, outputOf, scratchFolder } from '../../cli.js';
import { hosted, PrivatePmcd } from '../../private-pmcd.js';
import { agent } from './agent.js';

type Values = ArchiveSample['values'];
type Row = Record<string, string | number | null>;

const folder = scratchFolder();
const START = Date.UTC(2024, 0, 1) / 1000;
const [HOUR, GIB] = [3600, 2 ** 30];
const FAMILIES = ['dmthin', 'vdo', 'dmcache', 'dmwritecache', 'dmsnapshot', 'disk.dm', 'disk.dev', 'dmstats', 'other'];
let archives = 0;

function describeMetric(name: string): ArchiveMetric {
  const indom = FAMILIES.findIndex((family) => name.startsWith(family));
  const semantics = indom > 4 ? 'counter' : /total|size/.test(name) ? 'discrete' : 'instant';
  return { indom, semantics, type: name.endsWith('percent') ? 'double' : 'u64' };
}

/** Records by their seconds from the start. */
function archive(records: ([seconds: number, values: Values] | 'gap')[]) {
  const samples = records.map((each) => (each === 'gap' ? each : { time: START + each[0], values: each[1] }));
  const names = samples.flatMap((sample) => (sample === 'gap' ? [] : Object.keys(sample.values)));
  const metrics = Object.fromEntries(names.map((name) => [name, describeMetric(name)]));
  return writeArchive(join(folder, `archive${archives++}`), { metrics, samples });
}

function hourly(days: number, values: (day: number) => Values) {
  return archive(Array.from({ length: days * 24 + 1 }, (_, hour) => [hour * HOUR, values(hour / 24)]));
}

function of(prefix: string, name: string, values: Record<string, number>): Values {
  return Object.fromEntries(Object.entries(values).map(([leaf, value]) => [`${prefix}.${leaf}`, { [name]: value }]));
}

const gib = (count: number) => Math.round(count * GIB);
const pool = (values: Record<string, number>, name = 'pool') => of('dmthin.pool', name, values);
const rowsOf = async (path: string, ...args: string[]): Promise<Row[]> =>
  JSON.parse(await outputOf('capacity', '-a', path, '--format', 'json', ...args));
const check = (path: string, ...args: string[]) => cli(['capacity', '-a', path, ...args]);
const near = (value: number) => expect.closeTo(value, 3);

// Grows by 10 GiB a day, is trimmed on day 4 and extended on day 7, and ends at 400 of 500 GiB.
const growing = hourly(10, (day) =>
  pool({
    'data.used_bytes': gib(350 + 10 * day - (day >= 4 ? 50 : 0)),
    'data.total_bytes': gib(day >= 7 ? 500 : 420),
    promised_bytes: gib(900),
    health: 0,
  }),
);

describe.concurrent('stores', () => {
  test('forecasts a pool that was trimmed and extended', async () => {
    for (const args of [[], ['-t', '2hour']]) {
      expect(await rowsOf(growing, ...args)).toMatchObject([
        {
          host: 'sample',
          kind: 'thin-data',
          used_percent: 80,
          promised_bytes: gib(900),
          growth_bytes_per_day: expect.closeTo(gib(10), -2),
          days_left: near(10),
          full_at: expect.stringMatching(/^2024-01-2(0T23:59|1T00:00)/),
        },
      ]);
    }
  });

  test("reads the stock agent's blocks and sectors", async () => {
    const path = hourly(1, (day) => ({
      ...pool({ size: 1000 * 256, 'data.used': 500 + day * 24, 'data.total': 1000 }),
      ...pool({ 'metadata.used': 10, 'metadata.total': 100 }),
      ...of('dmcache', 'fast', { size: 2048, 'metadata.block_size': 8, 'cache.used': 64, 'cache.total': 64 }),
    }));
    expect(await rowsOf(path)).toMatchObject([
      { kind: 'thin-data', total_bytes: 1000 * 128 * 1024, days_left: near(476 / 24) },
      { kind: 'thin-metadata', used_bytes: 40960, forecast: 'steady' },
      { kind: 'cache', used_percent: 100, promised_bytes: 2 ** 20, level: 'ok' },
    ]);
  });

  test("takes this agent's size for Kbytes, and says so when there is no size", async () => {
    const blocks = { 'data.used': 5, 'data.total': 10 };
    expect(await rowsOf(archive([[0, pool({ ...blocks, size: 640 })]]))).toMatchObject([{ total_bytes: 655360 }]);
    expect(await rowsOf(archive([[0, pool({ ...blocks, size: 1280, health: 0 })]]))).toMatchObject([
      { total_bytes: 1310720, forecast: 'too-little-data' },
    ]);
    expect(await check(archive([[0, pool(blocks)]]), '-w', '50')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('assume blocks of 64 KiB'),
    });
  });

  test('keeps a size that was logged once, even before the window', async () => {
    const path = hourly(2, (day) =>
      pool({ 'data.used_bytes': gib(10 + day), ...(day === 0 && { 'data.total_bytes': gib(20) }) }),
    );
    for (const args of [[], ['-S', '-12hour']]) {
      expect(await rowsOf(path, ...args)).toMatchObject([{ used_percent: 60, days_left: near(8) }]);
    }
  });

  test('learns of an extension from the percent', async () => {
    const path = archive([
      [0, pool({ 'data.used_bytes': 90, 'data.percent': 90, 'data.total_bytes': 100 })],
      [60, pool({ 'data.used_bytes': 120, 'data.percent': 60 })],
    ]);
    expect(await rowsOf(path)).toMatchObject([{ total_bytes: 200 }]);
  });

  test('raises no alert for a store that is gone, but does for one that is seldom logged', async () => {
    const path = hourly(1, (day) => ({
      ...(day < 0.5 && of('dmsnapshot', 'old', { used_bytes: 99, total_bytes: 100, valid: 0 })),
      ...([0, 0.375, 0.75].includes(day) && of('vdo.dev', 'slow', { used: 85, capacity: 100, logical_capacity: 300 })),
      ...pool({ 'data.used_bytes': 1, 'data.total_bytes': 100 }),
    }));
    const { status, stdout } = await check(path, '-w', '80', '-c', '90', '--format', 'json');
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject([
      { name: 'slow', level: 'warning', promised_bytes: 300 * 1024 },
      { name: 'pool', level: 'ok' },
      { name: 'old', level: 'gone' },
    ]);
  });

  test('calls a broken store critical, and a full cache or a mended pool not', async () => {
    const path = hourly(0.5, (day) => ({
      ...of('dmsnapshot', 'snap', { valid: 0 }),
      ...of('dmcache', 'dead', { health: 4 }),
      ...of('dmwritecache', 'busy', { used_bytes: 8, total_bytes: 8, failed: 0 }),
      ...of('vdo.dev', 'vdo', { capacity: 9, in_recovery_mode: 0, ...(day < 0.2 && { used: 1 }) }),
      ...pool({ 'data.used_bytes': 1, 'data.total_bytes': 100, health: Number(day < 0.2) }),
    }));
    expect((await rowsOf(path)).map(({ name, level, fault }) => [name, level, fault])).toEqual([
      ['dead', 'critical', 'failed'],
      ['snap', 'critical', 'invalid'],
      ['vdo', 'critical', 'read-only'],
      ['pool', 'ok', null],
      ['busy', 'ok', null],
    ]);
    expect((await check(path, '-w', '99%')).status).toBe(2);
    expect((await check(path, '-w', '50%', '-R', 'busy', '-T', '-0')).status).toBe(0);
  });
});

describe.concurrent('devices', () => {
  const disk = (requests: number, ms: number, prefix = 'disk.dm', name = 'lv') =>
    of(prefix, name, {
      read: requests,
      write: 0,
      read_bytes: requests * 4,
      write_bytes: 0,
      read_rawactive: ms,
      write_rawactive: 0,
      avactive: ms,
    });

  test('weights latency by requests, and takes no rate across a reset', async () => {
    const path = archive([
      [0, disk(0, 0)],
      [10, disk(1000, 1000)],
      [15, { 'other.metric': { one: 1 } }],
      [40, disk(1030, 4000)],
      [50, disk(5, 5)],
    ]);
    expect(await rowsOf(path)).toMatchObject([
      {
        kind: 'device',
        iops_mean: near(1030 / 40),
        iops_peak: 100,
        bytes_per_s_peak: 409600,
        util_percent_mean: near(10),
        latency_ms_mean: near(4000 / 1030),
        latency_ms_p95: expect.closeTo(1, 1),
        latency_ms_peak: near(100),
      },
    ]);
  });

  const broken = archive([[0, disk(0, 0)], [10, disk(10, 0)], 'gap', [20, disk(1e9, 0)], [30, disk(1e9 + 10, 0)]]);

  test('takes no rate across a gap with -t', async () => {
    expect(await rowsOf(broken, '-t', '5')).toMatchObject([{ iops_peak: near(1) }]);
  });

  test('takes no rate across a gap in the records', async () => {
    expect(await rowsOf(broken)).toMatchObject([{ iops_peak: near(1) }]);
  });

  test('joins counters that are logged apart, and leaves out what is not logged', async () => {
    const records = Array.from({ length: 13 }, (_, tick): [number, Values] => {
      const values = tick % 3 ? { read: tick * 100, write: 0 } : { read_rawactive: tick * 200, write_rawactive: 0 };
      return [tick * 10, of('disk.dev', 'sda', values as Record<string, number>)];
    });
    expect(await rowsOf(archive(records))).toMatchObject([
      { iops_mean: near(10), latency_ms_mean: near(2), util_percent_mean: null, bytes_per_s_p95: null },
    ]);
  });

  test('uses dmstats only for devices that the linux agent lacks', async () => {
    const values = (tick: number): Values => ({
      ...disk(tick * 7, 0),
      'dmstats.read': { lv: tick, extra: tick * 2 },
      'dmstats.write': { lv: 0, extra: 0 },
      'dmstats.io_ticks': { lv: 0, extra: tick * 5e8 },
    });
    expect(await rowsOf(archive([0, 1].map((tick) => [tick, values(tick)])))).toMatchObject([
      { name: 'extra', iops_mean: 2, util_percent_peak: 50 },
      { name: 'lv', iops_mean: 7 },
    ]);
  });
});

describe.concurrent('thresholds', () => {
  test.each([
    ['--warn 85% --critical 5d', 0, 'OK - 1 checked'],
    ['--warn 80', 1, "WARNING - pool (thin-data): 80.0% full, 10.0 days left | 'pool thin-data'=80.00%;80;;0;100"],
    ['-w 95%,2w', 1, 'WARNING'],
    ['-w 30d -c 11days -c 99%', 2, 'CRITICAL'],
    ['-w 80 -R nothing', 3, 'UNKNOWN - found no thin pool'],
    ['-w 101', 3, 'UNKNOWN - --warn has "101"'],
    ['-c 5m', 3, 'UNKNOWN - --critical has "5m"'],
    ['-w 80 --nonsense', 3, 'UNKNOWN - no option'],
  ])('%s exits with %i', async (args, code, line) => {
    const { status, stdout, stderr } = await check(growing, '-T', '-0', ...args.split(' '));
    expect([status, stderr]).toEqual([code, '']);
    expect(stdout.split('\n')[0]).toContain(`CAPACITY ${line}`);
  });

  test('gives one line for an absent archive or one without the metrics', async () => {
    for (const path of [join(folder, 'absent'), archive([[0, { 'other.metric': { one: 1 } }]])]) {
      expect(await check(path)).toEqual({
        status: 1,
        stdout: '',
        stderr: expect.stringMatching(/^pcp-dmstats: .*\n$/),
      });
      expect(await check(path, '-w', '80')).toEqual({
        status: 3,
        stdout: expect.stringMatching(/^CAPACITY UNKNOWN - .*\n$/),
        stderr: '',
      });
    }
  });

  test('keeps its status when the pipe is closed', async () => {
    const child = spawn(process.execPath, [CLI, 'capacity', '-a', growing, '-c', '50']);
    child.stdout.destroy();
    expect((await once(child, 'exit'))[0]).toBe(2);
  });
});

test('keeps names as text in the terminal and in CSV', async () => {
  const path = archive([[0, pool({ 'data.used_bytes': 9, 'data.total_bytes': 10 }, '=a|\x1b[2J,b')]]);
  const { stdout } = await check(path, '-w', '50');
  expect(stdout).not.toContain('\x1b');
  expect(stdout.split('\n')[0].split('|')).toHaveLength(2);
  const lines = (await outputOf('capacity', '-a', path, '--format', 'csv')).trimEnd().split('\n');
  expect(lines).toEqual([expect.stringMatching(/^host,start,end,kind,name,/), expect.stringContaining(`,"'=a|`)]);
});

test('writes a page', async () => {
  expect(await outputOf('capacity', '-a', growing, '--format', 'html')).toMatch(/^<!doctype html>.*pool/is);
});

describe('a live host', () => {
  const pmcd = new PrivatePmcd([hosted(agent, join(import.meta.dirname, 'agent.ts'))]);
  beforeAll(() => pmcd.start());
  afterAll(() => pmcd.remove());

  test('is sampled twice, which is too little for a forecast', async () => {
    const { status, stdout } = await cli(['capacity', '-h', pmcd.host, '-w', '85%,30d', '--format', 'json']);
    const rows: Row[] = JSON.parse(stdout);
    expect(status).toBe(2);
    expect(rows).toMatchObject([
      { name: 'vdo0', fault: 'read-only' },
      { name: 'pool', level: 'warning', forecast: 'too-little-data' },
      { kind: 'device', iops_mean: expect.closeTo(1000, -3) },
    ]);
  });
});
