import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { instantArchive } from '../../../scripts/archives/instants.js';
import { writeArchive, type ArchiveSample } from '../../../scripts/archives/write.js';
import { CLI, cli, scratchFolder } from '../../cli.js';
import { runProgram } from '../../private-pmcd.js';

type Values = ArchiveSample['values'];
type Timed = [seconds: number, values: Values];

const folder = scratchFolder();
const START = Date.UTC(2026, 8, 1) / 1000;
const [HOUR, DAY, GIB] = [3600, 86400, 2 ** 30];

function write(name: string, records: Timed[], host = 'db1', zone = 'UTC') {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  // The same descriptors in every archive, whatever it holds.
  const { metrics } = instantArchive(1, [{ ...pools({ p: 1 }), ...disks({ p: 1 }), ...other }]);
  const samples = records.map(([seconds, values]) => ({ time: START + seconds, values }));
  return writeArchive(path, { host, zone, metrics, samples });
}

const every = (step: number, first: number, last: number, values: (seconds: number) => Values) =>
  Array.from({ length: (last - first) / step + 1 }, (_, tick): Timed => [
    first + tick * step,
    values(first + tick * step),
  ]);
const each = (values: Record<string, number>, change: (value: number) => number) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, change(value)]));
const pools = (percents: Record<string, number>): Values => ({
  'dmthin.pool.data.used_bytes': each(percents, (percent) => percent * GIB),
  'dmthin.pool.data.total_bytes': each(percents, () => 100 * GIB),
});
const disks = (reads: Record<string, number>): Values => ({
  'disk.dm.read': reads,
  'disk.dm.write': each(reads, () => 0),
});
const other: Values = { 'other.things': { x: 1 } };
const steady = (percent: number, first = 0, last = DAY) => every(HOUR, first, last, () => pools({ p: percent }));

/** About the end of each archive, and not about today. */
async function verdict(name: string, ...args: string[]) {
  const { status, stdout } = await cli([
    'capacity',
    '-a',
    join(folder, name),
    '-w',
    '80',
    '-c',
    '95',
    '-T',
    '-0',
    ...args,
  ]);
  return `${status} ${stdout.split('\n')[0]}`;
}

async function rowsOf(name: string, ...args: string[]) {
  return JSON.parse((await cli(['capacity', '-a', join(folder, name), '--format', 'json', ...args])).stdout);
}

describe.concurrent('a farm', () => {
  test('is not hidden by archives at its top, and expects no logger for those', async () => {
    write('stray/a/1', steady(5), 'a');
    write('stray/b/1', steady(85), 'b');
    write('stray/test', steady(40, 0, 2 * HOUR), 'laptop');
    writeFileSync(join(folder, 'stray/junk.meta'), 'junk');
    expect(await verdict('stray')).toMatch(/^1 .* b:p .*files that could not be read: 1, .*junk/);
    expect(await verdict('stray')).not.toContain('hosts that');
  });

  test('names a host that was never reached and one whose logger died, which keeps an alarm', async () => {
    write('dead/a/1', steady(5, 0, 3 * DAY), 'a');
    write('dead/b/1', steady(85), 'b');
    mkdirSync(join(folder, 'dead/never'));
    expect(await verdict('dead')).toMatch(/^1 .* never \(never reached\), b \(not logged since 2026-09-02 00:00\)/);
    expect(await verdict('dead', '-R', 'none')).toMatch(/^3 .*never.*-R "none" matches none of p/);
    expect(await rowsOf('dead')).toMatchObject([{ host: 'b', level: 'unknown' }, { level: 'ok' }]);
    expect(await verdict('dead', '-T', '12hour')).not.toContain('not logged');
  });

  test('finds hosts in folders by site, and two hosts in one folder', async () => {
    write('sites/a/1', steady(5), 'a');
    write('sites/north/b/1', steady(85), 'b');
    write('sites/a/misfiled', steady(99, 0, 2 * HOUR), 'c');
    expect(await verdict('sites')).toMatch(/^2 .* c:p [^;]*; b:p [^;]*\| /);
    expect(await verdict('sites/a')).toMatch(/^2 .* c:p /);
  });

  test("shows each host's times in its own zone with -z, and only then", async () => {
    write('zones/a/1', steady(6), 'a', 'JST-9');
    write('zones/b/1', steady(5), 'b', 'EST5');
    const times = async (...args: string[]) => (await rowsOf('zones', ...args)).map(({ time }) => time.slice(11));
    expect(await times('-z')).toEqual(['09:00:00.000000+09:00', '19:00:00.000000-05:00']);
    expect(await times('-Z', 'utc')).toEqual(['00:00:00.000000+00:00', '00:00:00.000000+00:00']);
  });

  test('takes no host for dead because the clock of another is years ahead', async () => {
    write('ahead/a/1', steady(5, -400 * DAY, -399 * DAY), 'a');
    write('ahead/b/1', steady(6, 3500 * DAY, 3501 * DAY), 'b');
    expect(await verdict('ahead')).toMatch(/^0 /);
    expect(await verdict('ahead/a', '--max-age', '2hour')).toMatch(/^3 .*a \(not logged since/);
  });

  test('joins the folders of a host that changed its name, and no others', async () => {
    write('named/localhost/1', steady(50), 'localhost');
    write('named/db1/1', steady(51, DAY + HOUR, 3 * DAY));
    expect(await rowsOf('named')).toMatchObject([{ host: 'db1', start: expect.stringMatching(/^2026-09-01/) }]);
    write('replaced/old/1', steady(50), 'old');
    write('replaced/new/1', steady(5, DAY + HOUR, 3 * DAY), 'new');
    expect(await verdict('replaced')).toMatch(/^3 .*old \(not logged/);
  });

  test('keeps the status line short, with the worst first', async () => {
    const many = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`${'ü'.repeat(70)}${index}`, 96]));
    write('long/a/1', [[0, pools({ ...many, worst: 99 })]], 'a');
    for (let index = 0; index < 200; index++) mkdirSync(join(folder, `long/host${index}`));
    const line = await verdict('long');
    expect(line).toMatch(/^2 CAPACITY CRITICAL - a:worst .*read: 200, host0, .* \| 'a:worst thin-data'=99.00%/);
    expect(Buffer.byteLength(line)).toBeLessThan(1024);
  });

  test.each([
    ['full', '2>/dev/full', 0],
    ['read slowly', '2>&1 >&3 | { sleep 2; grep -c host; }', 1000],
  ])('keeps its verdict while standard error is %s', async (name, redirection, warnings) => {
    write(`${name}/a/1`, [[0, pools({ worst: 99 })]], 'a');
    for (let index = 0; index < 1000; index++) mkdirSync(join(folder, `${name}/host${index}-${'x'.repeat(100)}`));
    // Using process.stderr makes a pipe non-blocking, as some monitors leave theirs.
    const command = [process.execPath, '--import', 'data:text/javascript,process.stderr', CLI];
    const script = `set -o pipefail; exec 3>&1; "$@" ${redirection}`;
    const args = ['-c', script, 'bash', ...command, 'capacity', '-a', join(folder, name), '-c', '95'];
    const { status, stdout } = await runProgram('bash', args);
    expect([status, stdout]).toEqual([2, expect.stringMatching(/^CAPACITY CRITICAL - a:worst .*\n[^]*worst/)]);
    expect(Number(/^\d+$/m.exec(stdout) ?? 0)).toBe(warnings);
  });
});

describe.concurrent('a pool whose values stop', () => {
  const until = (percent: number, time: number, rest = {}) => pools({ ...(time < DAY && { p: percent }), ...rest });

  test.each([
    [50, 3],
    [85, 1],
    [99, 2],
  ])('at %i%% with the whole agent gives status %i, however long ago', async (percent, status) => {
    write(
      `mute${percent}`,
      every(6 * HOUR, 0, 12 * DAY, (time) => ({ ...until(percent, time), ...other })),
    );
    expect(await verdict(`mute${percent}`)).toMatch(new RegExp(`^${status} .* p .*no values since 2026-09-01 18:00`));
  });

  test('is silent for a week beside one that answers, and then gone', async () => {
    write(
      'beside',
      every(6 * HOUR, 0, 12 * DAY, (time) => until(99, time, { q: 5 })),
    );
    expect(await verdict('beside', '-T', '6day')).toMatch(/^2 /);
    expect(await verdict('beside')).toMatch(/^0 /);
  });

  test('is gone at once if its device is, and never while its device is there', async () => {
    const values = (isKept: boolean) => (time: number) => ({
      ...until(99, time, { q: 5 }),
      ...disks({ q: time, ...((isKept || time < DAY) && { p: time }) }),
    });
    write('removed', every(HOUR, 0, 2 * DAY, values(false)));
    write('kept', every(6 * HOUR, 0, 12 * DAY, values(true)));
    expect([await verdict('removed'), await verdict('kept')].map((line) => line[0])).toEqual(['0', '2']);
  });

  test('is not silent between hourly records, after restarts of pmlogger', async () => {
    for (const [first, last] of [
      [0, 3 * HOUR + 120],
      [3 * HOUR + 180, 3 * HOUR + 240],
      [3 * HOUR + 300, 4 * HOUR],
    ]) {
      const values = (time: number) => ({
        ...disks({ lv: time }),
        ...((time - first) % HOUR === 0 && pools({ p: 5 })),
      });
      write(`restart/${first}`, every(60, first, last, values));
    }
    expect(await verdict('restart')).toMatch(/^0 /);
  });
});

describe.concurrent('renamed pools', () => {
  test('keep their own histories through vgrename, and back, under any step', async () => {
    const values = (time: number) => {
      const group = time > 5 * HOUR && time < 20 * HOUR ? 'new' : 'vg';
      return pools({ [`${group}-a`]: 50 + time / DAY, [`${group}-b`]: 50.5 });
    };
    write('vgrename', every(HOUR, 0, DAY, values));
    for (const args of [[], ['-t', '7hour'], ['-R', 'new']]) {
      expect(await rowsOf('vgrename', ...args)).toMatchObject([
        { name: 'vg-a', level: 'ok', days_left: expect.closeTo(49, 0) },
        { name: 'vg-b', level: 'ok', forecast: 'steady' },
      ]);
    }
  });

  test('are not confused with a new pool in the place of a full one', async () => {
    write(
      'swapped',
      every(HOUR, 0, DAY, (time) => pools(time < 9 * HOUR ? { 'vg-a': 99 } : { 'vg-b': 1 })),
    );
    expect(await verdict('swapped')).toMatch(/^2 .* vg-a /);
  });
});

describe.concurrent('the last record', () => {
  test('counts whatever the step', async () => {
    write('late', [...steady(50), [DAY + 600, pools({ p: 99 })]]);
    for (const step of ['1sec', '1hour', '30day']) expect(await verdict('late', '-t', step)).toMatch(/^2 /);
    expect(await verdict('late', '-t', '1hour', '-s', '3')).toMatch(/^0 /);
  });
});

describe.concurrent('the load of a device', () => {
  test.each([0.002, 0.8])('has no peak from records %f s apart', async (lag) => {
    const twins = every(60, 0, 600, (time) => disks({ lv: time * 100 })).flatMap(([time, values]): Timed[] => [
      [time, values],
      [time + lag, disks({ lv: (time + lag) * 100 + (time === 300 ? 90 : 0) })],
    ]);
    write(`twins${lag * 1000}`, twins);
    expect(await rowsOf(`twins${lag * 1000}`)).toMatchObject([{ iops_peak: expect.closeTo(100, -1) }]);
  });

  test('has no rate across its absence, and a mean over each step', async () => {
    const reads = (time: number) => (time <= 600 ? { lv: time } : time >= 3000 ? { lv: 1e9 + time } : {});
    write(
      'absent',
      every(60, 0, HOUR, (time) => disks({ burst: time < 90 ? 0 : 6000, ...reads(time) })),
    );
    expect(await rowsOf('absent')).toMatchObject([{ iops_peak: 100 }, { iops_peak: 1 }]);
    expect(await rowsOf('absent', '-t', '10min')).toMatchObject([{ iops_peak: 10 }, { iops_peak: 1 }]);
  });
});

test('an empty result tells what the archive covers', async () => {
  write(
    'early',
    every(HOUR, 0, DAY, (time) => (time < HOUR ? pools({ p: 5 }) : other)),
  );
  expect(await verdict('early', '-S', '-2hour')).toMatch(
    /^3 .*no usage is recorded from 2026-09-01 22:00 .* covers 2026-09-01 00:00 to 2026-09-02 00:00/,
  );
});

describe('a threshold', () => {
  const now = Math.floor(Date.now() / 1000) - START;
  const asked = async (name: string, ...args: string[]) => {
    const { status, stdout } = await cli(['capacity', '-a', join(folder, name), ...args]);
    return `${status} ${stdout.split(' | ')[0]}`;
  };

  test('is unknown once the logger has died, unless worse is known or -T names a time that it recorded', async () => {
    write('died/1', steady(50, -400 * DAY, -399 * DAY));
    write('lives/1', steady(50, now - DAY, now));
    expect(await asked('died', '-w', '80')).toMatch(/^3 CAPACITY UNKNOWN - nothing logged since 2025-07-29 00:00; /);
    expect(await asked('died', '-w', '80', '-T', '2025-08-15')).toMatch(/^3 /);
    expect(await asked('died', '-w', '40')).toMatch(/^1 .*50.0% full; nothing logged since/);
    expect(await asked('died', '-w', '80', '-T', '2025-07-28T12:00Z')).toMatch(/^0 /);
    expect(await rowsOf('died', '-w', '80')).toMatchObject([{ level: 'ok', fault: null }]);
    expect(await asked('lives', '-w', '80', '-T', '+1week')).toMatch(/^0 /);
    expect(await asked('lives', '-w', '30d')).toMatch(/^0 /);
  });

  test('in days is unknown while no store has the history for it', async () => {
    write(
      'young/1',
      every(60, now - 600, now, () => pools({ p: 50 })),
    );
    expect(await asked('young', '-w', '30d')).toMatch(/^3 .*too little data to forecast 1$/);
    expect(await asked('young', '-w', '30d', '-c', '40')).toMatch(/^2 /);
    expect(await asked('young', '-w', '80')).toMatch(/^0 /);
    expect(await rowsOf('young', '-w', '30d')).toMatchObject([{ level: 'ok' }]);
  });
});
