import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { diskArchive, type DiskCounts } from '../../scripts/archives/disks.js';
import { writeArchive } from '../../scripts/archives/write.js';
import { setting } from '../../src/pmda/index.js';
import { cli, CLI, outputOf, scratchFolder } from '../cli.js';
import { freePort, runProgram } from '../private-pmcd.js';

const SHARED = '../shared/data/archives';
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

  test.skipIf(!existsSync(SHARED)).each(['-x dm,t -z', '-u', '-t 7 -P 1 -x noidle'])(
    'on real disks: %s',
    async (options) => {
      const args = ['-a', `${SHARED}/dm-io`, ...options.split(' ')];
      expect(withOneHeading(await outputOf('iostat', ...args))).toEqual(withOneHeading(await stock('iostat', ...args)));
    },
  );

  test.skipIf(!existsSync(SHARED)).each(['-x t -s 30', '-u -P 3', '-t 10 -G sum'])(
    'on a real tape drive: %s',
    async (options) => {
      const args = ['-a', `${SHARED}/pcp-tapestat-archive`, ...options.split(' ')];
      const sound = (text: string) => withOneHeading(text).map((line) => line.replace(/( +[\d.]+){2}$/, ''));
      expect(sound(await outputOf('tapestat', ...args))).toEqual(sound(await stock('tapestat', ...args)));
    },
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
  const each = <Value>(value: (place: number) => Value) =>
    Object.fromEntries(leaves.map((leaf, place) => [`tape.dev.${leaf}`, value(place + 1)]));
  const samples = [0, 1, 2].map((second) => ({
    time: START + second,
    values: each((place) => ({ st0: second * place })),
  }));
  const archive = writeArchive(join(folder, 'tape'), { metrics: each(() => ({ indom: 1 })), samples });
  expect((await records('tapestat', '-a', archive))[0]).toMatchObject({
    reads_per_s: 1,
    residuals_per_s: 8,
    others_per_s: 9,
  });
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
  expect(await outputOf('iostat', '-a', archive, '--format', 'csv')).toContain(`,1,"'=1+""a,b""\x1b[2J",`);
  expect((await records('iostat', '-a', archive))[0].device).toBe(name);
});

describe('refuses with one line', () => {
  for (const part of ['0', 'meta', 'index']) copyFileSync(`${busy}.${part}`, join(folder, `cut.${part}`));
  truncateSync(join(folder, 'cut.0'), (statSync(`${busy}.0`).size >> 1) | 1);

  test.each([
    [['-a', join(folder, 'absent')], /cannot open the archive .*absent/],
    [['-a', join(folder, 'cut')], /cannot read the archive .*cut: Corrupted/],
    [['-a', join(folder, 'cut'), '-u'], /cannot read the archive .*cut: Corrupted/],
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
