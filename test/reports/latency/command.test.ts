import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeArchive, type Archive, type ArchiveSample } from '../../../scripts/archives/write.js';
import { CLI, cli, outputOf, scratchFolder } from '../../cli.js';

const folder = scratchFolder();
const EPOCH = 1_700_000_040;
const BINS = 'dmstats.histogram.hist_count';
const METRICS: Archive['metrics'] = {
  [BINS]: { indom: 1 },
  'dmstats.group.histogram.hist_count': { indom: 2 },
  'dmstats.request_based': { indom: 4 },
  'dmstats.region.start': { indom: 3, semantics: 'discrete' },
  'dmstats.region.length': { indom: 3, semantics: 'discrete' },
};

/** Counts by owner, then lower bound. */
type Counts = Record<string, Record<string, number>>;

function at(seconds: number, counts: Counts, metric = BINS): ArchiveSample {
  const bins = Object.entries(counts).flatMap(([owner, each]) =>
    Object.entries(each).map(([bound, count]) => [`${owner}:${bound}`, count]),
  );
  return { time: EPOCH + seconds, values: { [metric]: Object.fromEntries(bins) } };
}

function extents(seconds: number, regions: Record<string, [start: number, length: number]>): ArchiveSample {
  const field = (index: number) =>
    Object.fromEntries(Object.entries(regions).map(([name, each]) => [name, each[index]]));
  return { time: EPOCH + seconds, values: { 'dmstats.region.start': field(0), 'dmstats.region.length': field(1) } };
}

let archives = 0;
const archiveOf = (...samples: Archive['samples']) =>
  writeArchive(join(folder, `a${archives++}`), { metrics: METRICS, samples });
const ramp = (seconds: number[], countsAt: (seconds: number) => Counts) =>
  seconds.map((each) => at(each, countsAt(each)));
const upTo = (last: number, step = 1) => Array.from({ length: last / step + 1 }, (_, index) => index * step);
const fast = (count: number, slow = 0): Counts => ({ 'vol:0': { '0s': count, '1ms': slow } });

async function rowsOf(archive: string, ...args: string[]) {
  const text = await outputOf('latency', '-a', archive, '-x', 'h', ...args);
  return text
    .split('\n')
    .slice(0, -1)
    .map((line) => line.replace(/ +/g, ' '));
}

async function countsOf(archive: string, ...args: string[]) {
  return (await rowsOf(archive, ...args)).map((row) => row.split(' ').slice(0, 2).join(' '));
}

const plain = archiveOf(
  ...ramp([0, 10], (t) => ({
    'a:b:0': { '0s': 50 * t, '500us': 40 * t, '2ms': 9 * t, '1s': t },
    'idle:3': { '0s': 7, '1ms': 0 },
  })),
);

describe('the table', () => {
  test('shows each percentile as the range of its bin', async () => {
    expect(await outputOf('latency', '-a', plain, '-x', 't')).toBe(
      [
        '# Timestamp              Device            count          p50          p90          p99        p99.9',
        'Tue Nov 14 22:14:10 2023 a:b                1000       <500us    500us-2ms       2ms-1s         >=1s',
        'Tue Nov 14 22:14:10 2023 idle                  0            -            -            -            -\n',
      ].join('\n'),
    );
  });

  test('gives both bounds in CSV and JSON, and no upper one in the open bin', async () => {
    expect(await outputOf('latency', '-a', plain, '--format', 'csv')).toBe(
      'time,seconds,device,count,complete,p50_lower_ns,p50_upper_ns,p90_lower_ns,p90_upper_ns,' +
        'p99_lower_ns,p99_upper_ns,p999_lower_ns,p999_upper_ns\n' +
        '2023-11-14T22:14:10.000000+00:00,10,a:b,1000,true,0,500000,500000,2000000,2000000,1000000000,1000000000,\n' +
        '2023-11-14T22:14:10.000000+00:00,10,idle,0,true,,,,,,,,\n',
    );
    expect(JSON.parse(await outputOf('latency', '-a', plain, '--format', 'json'))).toMatchObject([
      { device: 'a:b', p999_lower_ns: 1e9, p999_upper_ns: null },
      { device: 'idle', count: 0, p50_lower_ns: null },
    ]);
  });

  test('chooses rows with -R and -x', async () => {
    expect(await countsOf(plain, '-R', '^i')).toEqual(['idle 0']);
    expect(await countsOf(plain, '-x', 'region,noidle')).toEqual(['a:b:0 1000']);
    const group = (t: number) => at(t, { 'db\x1b[2J:1': { '0s': t, '1ms': 0 } }, 'dmstats.group.histogram.hist_count');
    expect(await countsOf(archiveOf(group(0), group(5)), '-x', 'group')).toEqual(['db\\x1b[2J:1 5']);
  });

  test('joins whole records for -t, though they come early or late, and never splits one', async () => {
    const archive = archiveOf(...upTo(7).map((t) => at(t + (t % 2 ? -0.01 : 0.01), fast(10 * t))));
    expect(await countsOf(archive, '-t', '3')).toEqual(['vol 30', 'vol 30', 'vol 10']);
    expect(await countsOf(archive, '-t', '0.1', '-s', '2')).toEqual(['vol 10', 'vol 10']);
    expect(await countsOf(archive, '-u')).toEqual(Array(7).fill('vol 10'));
  });

  test('knows nothing of an interval in which one bin was reset', async () => {
    const archive = archiveOf(at(0, fast(0)), at(10, fast(5, 1)), at(20, fast(900)), at(30, fast(907)));
    expect((await rowsOf(archive))[1]).toBe('vol ? ? ? ? ?');
    expect(await countsOf(archive, '-t', '30')).toEqual(['vol 13+']);
  });

  test('does not compare bins whose bounds have changed', async () => {
    const bins = (t: number): Counts => ({ 'vol:0': { '0s': 0, '1ms': t, ...(t < 2 && { '5ms': 0 }) } });
    const archive = archiveOf(...ramp(upTo(3), bins));
    expect((await rowsOf(archive)).map((row) => row.split(' ')[2])).toEqual(['1ms-5ms', '?', '>=1ms']);
  });

  test('counts nothing across a gap', async () => {
    const archive = archiveOf(at(0, fast(0)), at(1, fast(3)), 'gap', at(50, fast(500)), at(51, fast(504)));
    for (const args of [[], ['-t', '1hour']]) expect(await countsOf(archive, ...args)).toEqual(['vol 3', 'vol 4']);
  });
});

describe('a device with several regions', () => {
  const counts = (t: number): Counts => ({
    'vol:0': { '0s': 3 * t, '1ms': 0 },
    'vol:1': { '0s': 0, '4ms': 2 * t, '8ms': 0 },
    'vol:2': { '0s': t, '1ms': 0 },
  });
  const layout = extents(0, { 'vol:0': [0, 100], 'vol:1': [100, 100], 'vol:2': [50, 100] });

  test('adds up the disjoint ones, whose extents were logged once and before -S', async () => {
    const archive = archiveOf(layout, ...ramp([1, 2, 3], counts));
    const row = 'vol 5 <1ms 4ms-8ms 4ms-8ms 4ms-8ms';
    expect(await rowsOf(archive)).toEqual([row, row]);
    expect(await rowsOf(archive, '-S', '+2')).toEqual([row]);
  });

  test('does not take a record of extents for a gap', async () => {
    const archive = archiveOf(at(-1, counts(1)), layout, at(1, counts(2)));
    expect(await countsOf(archive)).toEqual(['vol 5']);
  });

  test('takes the busiest alone where their extents are unknown, or date from before a gap', async () => {
    const samples = ramp([1, 2], counts);
    const bare = writeArchive(join(folder, 'bare'), { metrics: { [BINS]: METRICS[BINS] }, samples });
    expect(await countsOf(bare)).toEqual(['vol 3+']);
    expect(await countsOf(archiveOf(layout, 'gap', ...samples))).toEqual(['vol 3+']);
  });
});

describe('the heatmap', () => {
  const draw = async (archive: string, env: NodeJS.ProcessEnv, ...args: string[]) =>
    (await cli(['latency', '--heatmap', '-a', archive, ...args], { LC_ALL: 'C.UTF-8', COLUMNS: '80', ...env })).stdout;
  const story = archiveOf(
    ...[at(0, fast(0)), at(4, fast(4000)), at(8, fast(4000)), 'gap' as const],
    ...[at(12, fast(0)), at(16, fast(400, 4))],
  );

  test('tells busy, empty and unknown columns apart without colour', async () => {
    expect(await draw(story, {}, '-t', '1')).toBe(
      [
        'vol  Tue Nov 14 22:14:00 2023  to Tue Nov 14 22:14:16 2023',
        '        >=1ms |        ????░░░░',
        '         <1ms |████    ????▓▓▓▓',
        '               +-----------+---',
        '               22:14:00    22:14:12',
        'requests/s up to  ░ 5.7  ▒ 32  ▓ 180  █ 1000  blank: none  ? unknown\n\n',
      ].join('\n'),
    );
    expect(await draw(story, { LC_ALL: 'C' }, '-t', '1')).toContain('|####    ????****');
  });

  test('fits a long archive to the width, and still shows its one slow request', async () => {
    const long = archiveOf(...ramp(upTo(30_000, 10), (t) => fast(1000 * t, t > 20_000 ? 1 : 0)));
    for (const width of [40, 80, 200]) {
      const text = await draw(long, { COLUMNS: String(width) });
      expect(Math.max(...text.split('\n').map((line) => line.length))).toBeLessThanOrEqual(width);
      expect(text.match(/>=1ms \|.*/g)).toEqual([expect.stringMatching(/\| +░$/)]);
    }
    expect((await draw(long, {}, '-t', '100')).match(/^vol /gm)).toHaveLength(5);
  });

  test('draws a chart for each set of bounds', async () => {
    const archive = archiveOf(...ramp(upTo(3), (t) => ({ 'vol:0': { '0s': t, [t < 2 ? '1ms' : '2ms']: 0 } })));
    expect(await draw(archive, {}, '-u')).toMatch(/<1ms \|█\?\?\n[^]*<2ms \|\?\?█\n/);
  });

  test('is in colour on a terminal, unless NO_COLOR is set', () => {
    const onTerminal = (NO_COLOR: string) =>
      execFileSync('script', ['-qec', `'${process.execPath}' '${CLI}' latency --heatmap -a '${story}'`, '/dev/null'], {
        env: { ...process.env, TERM: 'xterm-256color', NO_COLOR },
        encoding: 'utf8',
      });
    expect(onTerminal('')).toContain('\x1b[38;5;196m');
    expect(onTerminal('1')).not.toContain('\x1b');
  });
});

test.each([
  [['-u'], '-u needs an archive'],
  [['-a', plain, '-u', '-t', '1'], 'cannot go with -t'],
  [['-a', plain, '-x', 'dm'], '-x does not know "dm"'],
  [['-a', plain, '-x', 'region,group'], 'only one of'],
  [['-a', plain, '-x', 'group'], 'lacks dmstats.group.histogram.hist_count'],
  [['-a', plain, '-R', '('], 'is not valid'],
  [['-a', plain, '--heatmap', '--format', 'csv'], 'cannot go with --format csv'],
  [['-a', plain, '-S', '+2', '-T', '+2'], 'no region has a latency histogram'],
  [['-a', join(folder, 'absent')], 'cannot open the archive'],
])('refuses in one line, case %#', async (args, reason) => {
  const { status, stdout, stderr } = await cli(['latency', ...args], { PCP_ARCHIVE: '' });
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toMatch(/^pcp-dmstats: .*\n$/);
  expect(stderr).toContain(reason);
});

describe('request-based devices', () => {
  const modes = (seconds: number) => ({
    time: EPOCH + seconds,
    values: { 'dmstats.request_based': { vol: 0, san: 1 } },
  });

  test('are explained once, beside the rows of the others', async () => {
    const archive = await archiveOf(at(0, fast(0)), modes(1), at(2, fast(5)), modes(3), at(4, fast(6)));
    const { stdout, stderr } = await cli(['latency', '-a', archive]);
    expect(stdout.match(/^vol +\d+/gm)).toHaveLength(2);
    expect(stderr).toMatch(/^[^\n]*no latency histogram for san: [^\n]*queue_mode bio[^\n]*\n$/);
    expect((await cli(['latency', '-a', archive, '-R', 'vol'])).stderr).toBe('');
  });
});

test('takes the region that is left after a shrink, and marks the interval in which another was cut off', async () => {
  const both = (low: number, high: number) => ({ 'vol:0': { '0s': low }, 'vol:1': { '0s': high } });
  const shrunk = extents(1, { 'vol:0': [0, 100], 'vol:1': [200, 0] });
  const archive = await archiveOf(at(0, both(0, 0)), shrunk, at(2, both(5, 3)), at(4, both(7, 3)));
  expect(await countsOf(archive)).toEqual(['vol 5+', 'vol 2']);
});
