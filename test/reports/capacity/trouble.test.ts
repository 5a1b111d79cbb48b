import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { instantArchive } from '../../../scripts/archives/instants.js';
import { writeArchive, type ArchiveSample } from '../../../scripts/archives/write.js';
import { cli, outputOf, scratchFolder } from '../../cli.js';
import { hosted, PrivatePmcd } from '../../private-pmcd.js';
import { agent } from './silent-agent.js';

type Values = ArchiveSample['values'];

const folder = scratchFolder();
const GIB = 2 ** 30;
let archives = 0;

const hourly = (hours: number, values: (hour: number) => Values) =>
  writeArchive(
    join(folder, `archive${archives++}`),
    instantArchive(
      3600,
      Array.from({ length: hours }, (_, hour) => values(hour)),
    ),
  );
const rowsOf = async (path: string, ...args: string[]): Promise<Record<string, unknown>[]> =>
  JSON.parse(await outputOf('capacity', '-a', path, '--format', 'json', ...args));
const pool = (name: string, used: number, total = 100): Values => ({
  'dmthin.pool.data.used_bytes': { [name]: used * GIB },
  'dmthin.pool.data.total_bytes': { [name]: total * GIB },
});
const silent = (name: string, seconds: number): Values => ({ 'dmdevice.silent_seconds': { [name]: seconds } });

async function verdict(...args: string[]) {
  const { status, stdout } = await cli(['capacity', '-w', '80', ...(args.includes('-a') ? ['-T', '-0'] : []), ...args]);
  return `${status} ${stdout.split('\n')[0]}`;
}

describe.concurrent('a silent store in an archive', () => {
  const cause = { 'dmdevice.silent_cause': { p: 'p_tmeta is suspended' } };

  test('is critical for as long as it hangs, and keeps its last usage', async () => {
    const path = hourly(12, (hour) =>
      hour < 3 || hour > 9 ? { ...pool('p', 5), ...silent('p', 0) } : { ...silent('p', (hour - 2) * 3600), ...cause },
    );
    expect(await verdict('-a', path, '-T', '9hour')).toContain(
      '2 CAPACITY CRITICAL - p (thin-data): hung for 25200 s (p_tmeta is suspended)',
    );
    expect(await rowsOf(path, '-T', '9hour')).toMatchObject([{ level: 'critical', used_percent: 5 }]);
    expect(await verdict('-a', path)).toMatch(/^0 /);
  });

  test.each([
    ['thin-data', { 'dmthin.pool.promised_bytes': { p: GIB } }],
    ['thin-data', { 'dmdevice.kind': { p: 'thin-pool' } }],
    ['cache', { 'dmcache.size': { p: 1024 } }],
  ])('is critical as %s, with no usage ever and only %j', async (kind, values) => {
    const path = hourly(2, () => ({ ...pool('sound', 5), ...values, ...silent('p', 40) }));
    expect(await verdict('-a', path)).toContain(`2 CAPACITY CRITICAL - p (${kind}): hung for 40 s`);
  });

  test('is no alarm for a moment', async () => {
    const path = hourly(3, (hour) =>
      hour < 2 ? pool('p', 5) : { 'dmthin.pool.promised_bytes': { p: GIB }, ...silent('p', 2) },
    );
    expect(await verdict('-a', path)).toMatch(/^0 .* p \(thin-data\): 5.0% full/);
  });
});

describe.concurrent('a pool that LVM renames', () => {
  const load = (count: number, ...names: string[]): Values => ({
    'disk.dm.read': Object.fromEntries(names.map((name) => [name, count * 3600])),
    'disk.dm.write': Object.fromEntries(names.map((name) => [name, 0])),
  });

  test.each([
    ['vg-p-tpool', (hour: number) => hour > 20],
    ['vg-p', (hour: number) => hour > 5 && hour < 21],
  ])('has one history, under the name %s', async (name, hasLayer) => {
    const path = hourly(24, (hour) => {
      const now = hasLayer(hour) ? 'vg-p-tpool' : 'vg-p';
      const bins = { 'dmstats.histogram.hist_count': { [`${now}:0:0s`]: hour, [`${now}:0:1ms`]: hour } };
      return { ...pool(now, 29 + hour), ...load(hour, now), ...bins };
    });
    const store = { name, kind: 'thin-data', days_left: expect.closeTo(2, 3) };
    expect(await rowsOf(path)).toMatchObject([store, { name, kind: 'device', iops_peak: 1 }]);
    expect(await rowsOf(path, '-R', 'tpool')).toContainEqual(expect.objectContaining(store));

    expect((await rowsOf(path, '-t', '1hour')).filter(({ kind }) => kind !== 'device')).toMatchObject([{ name }]);
    const page = await outputOf('capacity', '-a', path, '--format', 'html');
    expect(page.match(/<figcaption>[^<]*/g)).toEqual([`<figcaption>${name}, thin-data`, `<figcaption>${name}:0`]);
  });

  test('leaves two devices that are there at once', async () => {
    const path = hourly(6, (hour) =>
      hour < 3
        ? { ...pool('vg-p', 1), ...load(hour, 'vg-p') }
        : { ...pool('vg-p-tpool', 1), ...load(hour, 'vg-p-tpool', 'vg-p') },
    );
    expect((await rowsOf(path)).map(({ kind, name }) => `${kind} ${name}`)).toEqual([
      'thin-data vg-p-tpool',
      'device vg-p',
      'device vg-p-tpool',
    ]);
  });
});

describe.concurrent('groups, mount points and loop files', () => {
  const released = (hour: number): Values => ({
    ...pool('vg0-p-tpool', 18),
    'disk.dm.read': { 'vg0-db': hour },
    'disk.dm.write': { 'vg0-db': 0 },
  });
  const before = hourly(2, released);
  const path = hourly(2, (hour) => ({
    ...released(hour),
    'dmlvm.vg.size_bytes': { vg0: 200 * GIB },
    'dmlvm.vg.free_bytes': { vg0: (51 - hour) * GIB },
    'dmmount.points': { 'vg0-db': '/var/lib/mysql /a\\040<b>\\012' },
    'dmdevice.below': { 'vg0-db': 'vg0-p-tpool' },
    'dmthin.backing.free_bytes': { 'vg0-p-tpool': GIB },
    'dmthin.backing.unallocated_bytes': { 'vg0-p-tpool': 81 * GIB },
    'dmthin.backing.file': { 'vg0-p-tpool': '/srv/data' },
  }));

  test('are in the text and on the page, as text', async () => {
    const text = await outputOf('capacity', '-a', path);
    expect(text).toMatch(/^vg0 +200.0 GiB +50.0 GiB +25.0 /m);
    expect(text).toMatch(/^vg0-db .* \/var\/lib\/mysql, \/a <b>\S+$/m);
    expect(text).toMatch(/^vg0-p-tpool .* ok +\/var\/lib\/mysql/m);
    expect(text).toContain('really has room for 2.0 GiB: it lies on the sparse file /srv/data');
    const page = await outputOf('capacity', '-a', path, '--format', 'html');
    expect(page).toMatch(/room for 2.0 GiB.*Volume groups.*>50.0 GiB<.*vg0-db.*mysql, \/a &#60;b/s);
  });

  test('come after the rows and fields that were there', async () => {
    const csv = async (archive: string) =>
      (await outputOf('capacity', '-a', archive, '--format', 'csv')).trimEnd().split('\n');
    const [old, now] = [await csv(before), await csv(path)];
    expect(old[0]).toMatch(/,latency_ms_peak,forecast_reason,full_at_earliest,full_at_latest$/);
    expect(old.map((line, index) => now[index].slice(0, line.length + 1))).toEqual(old.map((line) => `${line},`));
    expect(await rowsOf(path)).toMatchObject([
      { free_bytes: 2 * GIB, backing_file: '/srv/data', backing_free_bytes: GIB },
      { mount_points: '/var/lib/mysql /a\\040<b>\\012' },
      { kind: 'volume-group', name: 'vg0', total_bytes: 200 * GIB, free_bytes: 50 * GIB, used_percent: null },
    ]);
  });

  test('make a pool meet a threshold by the room that it really has', async () => {
    expect(await verdict('-a', path)).toMatch(/^1 .*18.0% full, but its loop file has room for 2.0 GiB/);
    expect(await verdict('-a', path, '-c', '91')).toMatch(/^1 /);
    expect(await verdict('-a', path, '-c', '90')).toMatch(/^2 /);
  });

  test('say so when LVM did not report', async () => {
    const failed = hourly(1, () => ({ ...pool('p', 1), 'dmlvm.report.error': { '': 'lvm was killed' } }));
    expect(await outputOf('capacity', '-a', failed)).toContain('Volume groups could not be read: lvm was killed');
  });
});

describe('a silent pool on a live host', () => {
  const state = join(folder, 'state.json');
  const pmcd = new PrivatePmcd([hosted(agent, join(import.meta.dirname, 'silent-agent.ts'))], {
    POOL_STATE: state,
  });
  beforeAll(() => pmcd.start());
  afterAll(() => pmcd.remove());

  function verdictWhen(silence: { from?: number; until?: number; fails?: boolean }) {
    writeFileSync(state, JSON.stringify(silence));
    return verdict('-h', pmcd.host);
  }

  test('is waited for, and is no alarm if it answers', async () => {
    expect(await verdictWhen({ from: Date.now(), until: Date.now() + 3500 })).toMatch(/^0 .* 2 checked/);
  });

  test('is waited for until it counts as hung', async () => {
    expect(await verdictWhen({ from: Date.now() - 7000 })).toMatch(/^2 CAPACITY CRITICAL - pool \(thin-data\): hung/);
  });

  test('is never OK when the pools cannot be read', async () => {
    expect(await verdictWhen({ fails: true })).toMatch(/^3 CAPACITY UNKNOWN - .*could not be read/);
  });
});
