import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { diskArchive, type DiskCounts } from '../../../scripts/archives/disks.js';
import { writeArchive } from '../../../scripts/archives/write.js';
import { setting } from '../../../src/pmda/index.js';
import { cli, CLI, outputOf, scratchFolder } from '../../cli.js';
import { freePort, runProgram } from '../../private-pmcd.js';

// 2026-03-29 00:59:00 UTC, a minute before Europe's clocks go forward.
const START = 1_774_745_940;
const folder = scratchFolder();

async function stock(tool: string, ...args: string[]) {
  const env = { ...process.env, TZ: 'UTC', PATH: `/usr/bin:${process.env.PATH}` };
  return (await runProgram(join(setting('PCP_BINADM_DIR'), `pcp-${tool}`), args, env)).stdout;
}

/** The stock tools repeat their heading after 23 samples, and their manual says 24. */
const withOneHeading = (text: string) => text.split('\n').filter((line, index) => index === 0 || !line.startsWith('#'));
const records = async (...args: string[]) => JSON.parse(await outputOf(...args, '--format', 'json'));

function disks(name: string, seconds: (Record<string, number> | 'gap')[], start = START) {
  const counts = (requests: number): DiskCounts => ({ reads: requests, writes: requests });
  const samples = seconds.map((second, index) =>
    second === 'gap'
      ? second
      : {
          time: start + index,
          disks: Object.fromEntries(Object.entries(second).map(([disk, requests]) => [disk, counts(requests)])),
        },
  );
  return writeArchive(join(folder, name), diskArchive(samples));
}

/** A minute of records that come a little late, as pmlogger's do. Each counter grows by up to `most` between two. */
function unevenArchive(prefix: string, devices: string[], leaves: Record<string, [units: string, most: number]>) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const byMetric = <Value>(valueOf: (leaf: string) => Value) =>
    Object.fromEntries(Object.keys(leaves).map((leaf) => [`${prefix}.${leaf}`, valueOf(leaf)]));
  const totals = byMetric(() => Object.fromEntries(devices.map((device) => [device, 1000])));
  const samples = Array.from({ length: 60 }, (_, second) => {
    for (const device of devices.filter((name) => name !== 'idle' && random() > 0.2)) {
      for (const [leaf, [, most]] of Object.entries(leaves))
        totals[`${prefix}.${leaf}`][device] += Math.floor(most * random());
    }
    return { time: START + second + random() / 50, values: structuredClone(totals) };
  });
  // As in the linux agent. The stock tapestat takes one sample more for -s if all its metrics are counters.
  const semanticsOf = (leaf: string) => (leaf === 'in_flight' ? ('instant' as const) : ('counter' as const));
  const metrics = byMetric((leaf) => ({ indom: 1, units: leaves[leaf][0], semantics: semanticsOf(leaf) }));
  return writeArchive(join(folder, prefix), { zone: 'JST-9', metrics, samples });
}

const busy = disks(
  'busy',
  Array.from({ length: 100 }, (_, second) => ({ sda: second ** 2, sdb: second * 8, idle: 5 })),
);

describe('gives the text of the stock tool', () => {
  test.each([
    '',
    '-x t,noidle -Z Europe/Oslo',
    '-P 0 -t 8 -G sum',
    '-P 5 -G avg -R ^sd -x h',
    '-G max -u',
    '-S 10 -T 5 -x t',
    '-S -20 -A 1min -x t -z',
    '-O 30 -s 3',
  ])('on an archive of known I/O: %s', async (options) => {
    const args = ['-a', busy, ...(options.match(/\S+/g) ?? [])];
    const [ours, theirs] = await Promise.all([outputOf('iostat', ...args), stock('iostat', ...args)]);
    expect(ours).toMatch(/\d/);
    expect(withOneHeading(ours)).toEqual(withOneHeading(theirs));
  });

  async function expectSameText(tool: string, archive: string, options: string, ignored = /$/) {
    const args = ['-a', archive, ...options.split(' ')];
    const texts = await Promise.all([outputOf(tool, ...args), stock(tool, ...args)]);
    const [ours, theirs] = texts.map((text) => withOneHeading(text).map((line) => line.replace(ignored, '')));
    expect(ours.length).toBeGreaterThan(4);
    expect(ours).toEqual(theirs);
  }

  const mapped = unevenArchive('disk.dm', ['vg0-root', 'a-name-wider-than-its-column', 'idle'], {
    read: ['count', 900],
    write: ['count', 20_000],
    read_merge: ['count', 30],
    write_merge: ['count', 400],
    blkread: ['count', 9000],
    blkwrite: ['count', 9000],
    read_bytes: ['Kbyte', 40_000],
    write_bytes: ['Kbyte', 2_000_000],
    read_rawactive: ['millisec', 3000],
    write_rawactive: ['millisec', 90_000],
    avactive: ['millisec', 900],
  });
  test.each(['-x dm,t -z', '-x dm -u', '-x dm,noidle -t 7 -P 1'])('on uneven I/O to mapped devices: %s', (options) =>
    expectSameText('iostat', mapped, options),
  );

  const tapes = unevenArchive('tape.dev', ['st0', 'st1', 'idle'], {
    in_flight: ['count', 0],
    read_cnt: ['count', 300],
    write_cnt: ['count', 700],
    read_byte_cnt: ['byte', 2e7],
    write_byte_cnt: ['byte', 9e7],
    read_ns: ['nanosec', 2e8],
    write_ns: ['nanosec', 6e8],
    io_ns: ['nanosec', 9e8],
    resid_cnt: ['count', 5],
    other_cnt: ['count', 9],
  });
  // The stock tool divides its last two columns by 1,000, so they are tested against known counts below.
  test.each(['-x t -s 30', '-u -P 3', '-t 10 -G sum'])('on uneven I/O to tape drives: %s', (options) =>
    expectSameText('tapestat', tapes, options, /( +[\d.]+){2}$/),
  );
});

test('repeats the heading every 24 samples', async () => {
  const lines = (await outputOf('iostat', '-a', busy, '-R', 'sda')).split('\n');
  expect(lines.flatMap((line, index) => (line.startsWith('#') ? index : []))).toEqual([0, 25, 50, 75, 100]);
});

test('gives the least rate for -G min', async () => {
  expect(await records('iostat', '-a', busy, '-R', '^sd', '-G', 'min', '-O', '1', '-s', '1')).toMatchObject([
    { device: 'min(^sd)', reads_per_s: 3 },
  ]);
});

test("gives a tape's residuals and other requests per second", async () => {
  const leaves = 'read_cnt write_cnt read_byte_cnt write_byte_cnt read_ns write_ns io_ns resid_cnt other_cnt'.split(
    ' ',
  );
  const each = <Value>(value: (position: number) => Value) =>
    Object.fromEntries(leaves.map((leaf, position) => [`tape.dev.${leaf}`, value(position + 1)]));
  const samples = [0, 1, 2].map((second) => ({
    time: START + second,
    values: each((position) => ({ st0: second * position })),
  }));
  const archive = writeArchive(join(folder, 'tape'), { metrics: each(() => ({ indom: 1 })), samples });
  expect((await records('tapestat', '-a', archive))[0]).toMatchObject({
    reads_per_s: 1,
    residuals_per_s: 8,
    others_per_s: 9,
  });
});

test('gives each column of a dmstats region from its own counter', async () => {
  const increases = {
    ...{ read: 20, write: 80, reads_merged: 6, writes_merged: 14, read_bytes: 200, write_bytes: 1800 },
    ...{ reads_time: 60e6, writes_time: 640e6, io_ticks: 500e6 },
  };
  const each = <Value>(value: (increase: number) => Value) =>
    Object.fromEntries(
      Object.entries(increases).map(([leaf, increase]) => [`dmstats.region.${leaf}`, value(increase)]),
    );
  const samples = [0, 1].map((tick) => ({
    time: START + 2 * tick,
    values: each((increase) => ({ 'lv:0': tick * increase })),
  }));
  const archive = writeArchive(join(folder, 'region'), { metrics: each(() => ({ indom: 1 })), samples });
  expect(await records('iostat', '-a', archive, '-x', 'region', '-u')).toMatchObject([
    {
      ...{ reads_per_s: 10, writes_per_s: 40, reads_merged_per_s: 3, writes_merged_per_s: 7 },
      ...{ read_kib_per_s: 100, write_kib_per_s: 900, request_kib: 20, queue_length: 0.35 },
      ...{ await_ms: 7, read_await_ms: 3, write_await_ms: 8, util_percent: 25 },
    },
  ]);
});

test('goes on showing the other devices when one appears', async () => {
  const archive = disks('newcomer', [{ sdb: 0 }, { sdb: 1 }, { sda: 900, sdb: 2 }, { sda: 902, sdb: 3 }]);
  const rows = await records('iostat', '-a', archive, '-u');
  expect(rows.map((row) => `${row.device} ${row.reads_per_s}`)).toEqual(['sdb 1', 'sdb 1', 'sda 2', 'sdb 1']);
});

test.each([['-u'], ['-t', '1'], ['-t', '0.25'], ['-t', '2']])(
  'makes no rate of a wrap, a reset or a gap: %s %s',
  async (...options) => {
    const top = 2 ** 32 - 25;
    const run = (...values: number[]) => values.map((sda) => ({ sda }));
    const archive = disks(`broken${options.join('')}`, [
      ...run(top, top + 10, top + 20, 5, 15, 25, 0, 10, 20),
      'gap',
      'gap',
      ...run(50, 60, 70, 80),
    ]);
    const rates = (await records('iostat', '-a', archive, ...options)).map((row) => row.reads_per_s);
    expect(rates).toContain(null);
    expect(rates.filter((rate) => rate !== null).length).toBeGreaterThan(0);
    expect(rates.filter((rate) => rate < 0 || rate > 12)).toEqual([]);
  },
);

test('makes no rate across a gap with -u, though the counters have grown', async () => {
  const archive = disks('marked', [{ sda: 0 }, { sda: 1 }, 'gap', { sda: 9e6 }, { sda: 9e6 + 2 }]);
  expect((await records('iostat', '-a', archive, '-u')).map((row) => row.reads_per_s)).toEqual([1, 2]);
});

describe('several archives', () => {
  mkdirSync(join(folder, 'set'));
  // Each archive numbers its instances in its own order.
  const first = disks(
    'set/first',
    [0, 1, 2].map((second) => ({ sda: second, sdb: 1e6 + second * 2 })),
  );
  const second = disks(
    'set/second',
    [3, 4, 5].map((second) => ({ sdb: 1e6 + second * 2, sda: second })),
    START + 3,
  );
  execFileSync('xz', [`${second}.0`]);

  test.each([[join(folder, 'set')], [`${first},${second}`], [first, '-a', second, '-u']])(
    'are read by name, compressed or not: %#',
    async (...args) => {
      const rows = await records('iostat', '-a', ...args);
      expect(new Set(rows.map((row) => `${row.device} ${row.reads_per_s}`))).toEqual(new Set(['sda 1', 'sdb 2']));
      expect(rows.at(-1).time).toBe('2026-03-29T00:59:05.000000+00:00');
    },
  );
});

test('takes the options of the pcp front end', async () => {
  const env = {
    PCP_ARCHIVE: busy,
    PCP_SAMPLES: '1',
    PCP_INTERVAL: '10',
    PCP_START_TIME: '@02:00',
    PCP_TIMEZONE: 'CET-1',
  };
  expect((await cli(['iostat', '-x', 't,h', '-R', 'sdb'], env)).stdout).toMatch(
    /^Sun Mar 29 02:00:10 2026 sdb .* 8\.00 .*\n$/,
  );
});

test("keeps a device's name as text", async () => {
  const name = '=1+"a,b"\x1b[2J';
  const archive = disks('odd', [{ [name]: 0 }, { [name]: 1 }]);
  expect(await outputOf('iostat', '-a', archive, '-x', 'h')).toMatch(/^=1\+"a,b"\\x1b\[2J /);
  expect(await outputOf('iostat', '-a', archive, '--format', 'csv')).toContain(`,1,"'=1+""a,b""\\x1b[2J",`);
  expect((await records('iostat', '-a', archive))[0].device).toBe(name);
});

test.each(['-u', '-t1'])('names a torn archive, and gives the rows before the tear: %s', async (option) => {
  const cut = join(folder, `cut${option}`);
  for (const part of ['0', 'meta', 'index']) copyFileSync(`${busy}.${part}`, `${cut}.${part}`);
  truncateSync(`${cut}.0`, (statSync(`${busy}.0`).size >> 1) | 1);
  const whole = await outputOf('iostat', '-a', busy, option);
  const { status, stdout, stderr } = await cli(['iostat', '-a', cut, option]);
  expect([status, stderr.split('\n').length]).toEqual([0, 2]);
  expect(stderr).toContain(`cannot read all of ${cut}.0`);
  expect(stdout).toBe(whole.slice(0, stdout.length));
  expect(stdout.length / whole.length).toBeGreaterThan(0.4);
});

describe('refuses with one line', () => {
  test.each([
    [['-a', join(folder, 'absent')], /cannot open the archive .*absent/],
    [['-a', busy, '-x', 'group'], /lacks dmstats.group.read/],
    [['-a', busy, '-u', '-t', '2'], /cannot go with -t/],
    [['-u'], /-u needs an archive/],
    [['-a', busy, '-R', 'sd(a'], /pattern "sd\(a" is not valid/],
    [['-a', busy, '-G', 'median'], /one of sum, avg, min, max/],
    [['-a', busy, '-P', '11'], /from 0 to 10/],
    [['-a', busy, '-S', 'noonish'], /window of time is not valid/],
    [['-a', busy, '-S', '2day'], /nothing in that window/],
    [['-a', busy, '-Z', 'Mars/Olympus'], /no time zone/],
    [['-a', busy, '--colour'], /no option --colour/],
  ])('%#', async (args, message) => {
    const { status, stderr } = await cli(['iostat', ...args]);
    expect(stderr).toMatch(message);
    expect([status, stderr.split('\n').length]).toEqual([1, 2]);
  });

  test('a host that does not answer', async () => {
    const { status, stderr } = await cli(['iostat', '-h', `127.0.0.1:${await freePort()}`]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^pcp-dmstats: cannot reach pmcd on .*refused\n$/)]);
  });
});

test('ends quietly when its reader goes', async () => {
  const child = spawn(process.execPath, [CLI, 'iostat', '-a', busy, '-t', '0.001']);
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect([(await once(child, 'close'))[0], stderr]).toEqual([0, '']);
});
