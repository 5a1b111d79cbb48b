import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { diskArchive } from '../../../scripts/archives/disks.js';
import { writeArchive, type ArchiveSample } from '../../../scripts/archives/write.js';
import { cli, outputOf, scratchFolder } from '../../cli.js';

const folder = scratchFolder();
const EPOCH = Date.UTC(2026, 8, 1) / 1000;
const BINS = 'dmstats.histogram.hist_count';
const METRICS = { ...diskArchive([]).metrics, [BINS]: { indom: 2 }, 'other.thing': {} };

type Requests = Record<string, number>;

/** A record for both reports, from each device's count of reads. */
function at(seconds: number, requests: Requests): ArchiveSample {
  const each = Object.entries(requests);
  const disks = Object.fromEntries(each.map(([name, reads]) => [name, { reads, writes: 0 }]));
  const bins = Object.fromEntries(each.map(([name, reads]) => [`${name}:0:0s`, reads]));
  const { values } = diskArchive([{ time: 0, disks }]).samples[0] as ArchiveSample;
  return { time: EPOCH + seconds, values: { ...values, [BINS]: bins, 'other.thing': { '': 1 } } };
}

const times = (first: number, last: number, step = 60) =>
  Array.from({ length: (last - first) / step + 1 }, (_, index) => first + index * step);
const run = (first: number, last: number, requestsAt: (seconds: number) => Requests, step = 60) =>
  times(first, last, step).map((seconds) => at(seconds, requestsAt(seconds)));
const write = (name: string, ...samples: (ArchiveSample | 'gap')[]) =>
  writeArchive(join(folder, name), { metrics: METRICS, samples, zone: 'JST-9' });
const rowsOf = async (report: string, archive: string, ...args: string[]) =>
  JSON.parse(await outputOf(report, '-a', archive, '--format', 'json', ...args));
const rates = async (archive: string, ...args: string[]) =>
  (await rowsOf('iostat', archive, ...args)).map((row) => row.reads_per_s);
const counts = async (archive: string, ...args: string[]) =>
  (await rowsOf('latency', archive, ...args)).map((row) => row.count);

describe('records that are moments apart', () => {
  test('make no interval of their own, and no request is lost', async () => {
    const twice = times(0, 180).flatMap((t) => [at(t, { a: t }), at(t + 0.002, { a: t + 16 })]);
    const archive = write('twice', ...twice);
    expect(await rates(archive, '-u')).toEqual([1, 1, 1]);
    for (const args of [[], ['-u']]) expect(await counts(archive, ...args)).toEqual([60, 60, 76]);
  });

  test('make none where they are all that there is', async () => {
    const archive = write('started', at(0, { a: 0 }), at(0.002, { a: 16 }));
    const { stdout, stderr } = await cli(['iostat', '-a', archive, '-u', '-x', 'h']);
    expect([stdout, stderr]).toEqual(['', expect.stringContaining('needs two samples')]);
  });

  test('do where that is the logging interval', async () => {
    const archive = write('quick', ...times(0, 5, 1).map((tick) => at(tick / 500, { a: tick })));
    expect(await rates(archive, '-u')).toEqual(Array(5).fill(500));
    expect(await counts(archive)).toEqual(Array(5).fill(1));
  });
});

describe('an absence', () => {
  const requestsAt = (t: number): Requests => (t <= 240 ? { a: t } : t >= 540 ? { a: t + 1e6 } : {});

  test.each([
    ['of all devices', {}],
    ['of one device', { b: 0 }],
  ])('%s gives no rate and no count', async (name, others) => {
    const archive = write(name.replaceAll(' ', '-'), ...run(0, 720, (t) => ({ ...requestsAt(t), ...others })));
    for (const args of [['-u'], ['-t', '20'], ['-t', '720']]) {
      expect(new Set(await rates(archive, '-R', 'a', ...args))).toEqual(new Set([1]));
    }
    expect(await counts(archive, '-R', 'a')).toEqual(Array(7).fill(60));
    expect((await counts(archive, '-R', 'a', '-t', '1day')).reduce((sum, count) => sum + count)).toBe(420);
    expect(await rates(archive, '-u', '-R', 'a', '-G', 'sum')).toEqual(Array(7).fill(1));
  });

  test('is not a logger that hung, or one that changed its logging interval', async () => {
    const seconds = [...times(0, 40, 10), ...times(130, 160, 10), ...times(220, 400)];
    const archive = write('hung', ...seconds.map((t) => at(t, { a: t })));
    expect(await counts(archive, '-t', '1day')).toEqual([400]);
    expect(await rates(archive, '-u')).toHaveLength(seconds.length - 1);
  });

  test('is not a device or a metric that is logged less often', async () => {
    const archive = write('paces', ...run(0, 180, (t) => ({ a: t, ...(t % 60 === 0 && { b: 2 * t }) }), 10));
    expect(await rates(archive, '-t', '30')).toEqual(Array(6).fill([1, 2]).flat());
    const split = times(0, 180).flatMap((t) => {
      const rest = { ...at(t + 30, { a: t + 30 }).values };
      delete rest['disk.dev.read'];
      return [
        { time: EPOCH + t, values: { 'disk.dev.read': { a: t } } },
        { time: EPOCH + t + 30, values: rest },
      ];
    });
    expect(await rates(write('split', ...split), '-t', '30')).toEqual(Array(5).fill(1));
  });
});

describe('counters that are reset', () => {
  test('are not compared across a reboot that renumbers the devices', async () => {
    const before = write('before', ...run(0, 240, (t) => ({ a: t, b: 9 * t })));
    const after = write('after', ...run(300, 480, (t) => ({ b: 0, a: 1000 * (t - 300) })));
    expect(await rates(`${before},${after}`, '-R', 'a', '-t', '120')).toEqual([1, 1, 1000, 1000]);
    expect(await counts(`${before},${after}`, '-R', 'a', '-t', '1hour')).toEqual([240, 180_000]);
  });

  test('give no rate though they pass their old values within one step', async () => {
    const archive = write('reset', ...[500, 560, 10, 9000, 9060, 9120, 9180].map((a, index) => at(60 * index, { a })));
    expect(await rates(archive, '-t', '180')).toEqual([null, 1]);
  });
});

describe('the last record', () => {
  const archive = write('late', ...run(0, 300, (t) => ({ a: t < 300 ? 0 : 600 })), 'gap');

  test('counts whatever the step', async () => {
    expect(await rowsOf('iostat', archive, '-t', '240')).toMatchObject([
      { seconds: 240, reads_per_s: 0 },
      { seconds: 60, reads_per_s: 10 },
    ]);
    expect(await outputOf('iostat', '-a', archive, '-t', '1hour', '-x', 'h')).toMatch(/^a .* 2\.00 .*\n$/);
    expect(await counts(archive, '-t', '240')).toEqual([0, 600]);
  });

  test('counts before a gap in which a step ends, and so does the first after it', async () => {
    const rotated = write('rotated', ...run(0, 180, (t) => ({ a: t })), 'gap', ...run(300, 480, (t) => ({ a: 2 * t })));
    expect(await rowsOf('iostat', rotated, '-t', '240')).toMatchObject([
      { seconds: 180, reads_per_s: 1 },
      { seconds: 180, reads_per_s: 2 },
    ]);
  });

  test('is interpolated toward, from a window that lies between two records', async () => {
    expect(await rates(archive, '-S', '+250', '-T', '+25', '-t', '10')).toEqual([10, 10]);
  });
});

test('metrics that begin within a step count from their first record', async () => {
  const archive = write('begun', ...run(0, 600, (t) => (t < 180 ? {} : { a: t })));
  expect((await rowsOf('iostat', archive, '-t', '300')).map((row) => row.seconds)).toEqual([120, 300]);
  expect(await outputOf('iostat', '-a', archive, '-t', '480', '-x', 'h')).toMatch(/^a .* 1\.00 .*\n$/);
});

describe('a pool that LVM renames', () => {
  const archive = write('pool', ...run(0, 300, (t) => (t < 180 ? { 'vg-p': t } : { 'vg-p-tpool': t - 180 })));

  test('is one pool, under either name', async () => {
    for (const pattern of ['^vg', '^vg-p$']) {
      const args = ['-t', '300', '-R', pattern];
      expect(await rowsOf('iostat', archive, ...args)).toMatchObject([{ device: 'vg-p-tpool', reads_per_s: 1 }]);
      expect(await rowsOf('latency', archive, ...args)).toMatchObject([
        { device: 'vg-p-tpool', count: 240, complete: false },
      ]);
    }
    expect(await counts(archive, '-t', '300', '-x', 'region')).toEqual([240]);
    expect((await outputOf('latency', '-a', archive, '--heatmap')).match(/^vg-\S+/gm)).toEqual(['vg-p-tpool']);
  });

  test('is not two devices that have both names at once', async () => {
    const both = write('both', ...run(0, 120, (t) => ({ 'vg-p': t, 'vg-p-tpool': 2 * t })));
    expect(await rates(both, '-t', '120')).toEqual([1, 2]);
    expect(await counts(both, '-t', '120')).toEqual([120, 240]);
  });
});

describe.each(['iostat', 'latency'])('%s', (report) => {
  const name = 'x\x1b[2J\u009b';
  const idle = write(`idle-${report}`, ...run(0, 120, () => ({ sda: 5, [name]: 5 })), at(180, {}), at(240, {}));

  test.each([
    [['-R', 'nvme'], /-R "nvme" matches none of sda, x\\x1b/],
    [['-x', 'noidle'], /idle/],
    [['-u', '-S', '+100'], /two samples of \S+ in a row from .* 00:01:40 .* covers .* 00:00:00 2026 to .* 00:04:00/],
    [['-u', '-S', '+200'], /(no values of disk.dev.read|hist_count) from .* covers/],
  ])('says why it has no rows: %s', async (args, reason) => {
    const { stdout, stderr } = await cli([report, '-a', idle, '-x', 'h', ...args]);
    expect([stdout, stderr.split('\n').length]).toEqual(['', 2]);
    expect(stderr).toMatch(reason);
  });

  test.each(['text', 'csv', 'json'])("keeps escapes out of %s, and shows the host's zone", async (format) => {
    const text = await outputOf(report, '-a', idle, '-u', '-z', '-x', 't', '--format', format);
    expect(text).toContain('09:01:00');
    expect(text).toMatch(/x\\(x|u00)1b\[2J\\(x|u00)9b/);
    expect(text).not.toMatch(/[^\P{Cc}\n]/u);
  });
});
