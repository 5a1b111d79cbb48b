import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { writeArchive, type ArchiveSample } from '../../../scripts/archives/write.js';
import { CLI, cli, outputOf, scratchFolder } from '../../cli.js';
import { hosted, PrivatePmcd } from '../../private-pmcd.js';
import { agent } from './agent.js';
import { archiveOf, changed, samplesOf, san, type Devices } from './host.js';

const folder = scratchFolder();
let archives = 0;
const write = (samples: (ArchiveSample | 'gap')[]) => writeArchive(join(folder, `a${archives++}`), archiveOf(samples));
const record = (...seconds: (Devices | 'gap')[]) => write(samplesOf(seconds));
const rowsOf = async (...args: string[]) => JSON.parse(await outputOf('stack', '--format', 'json', ...args));
const sentencesIn = (text: string) => text.match(/^.*\.$/gm);
const repeated = (count: number, devices: Devices) => Array<Devices>(count).fill(devices);

describe('an archive', () => {
  const other: Devices = { 'vg1-idle': { kind: 'linear', below: 'sdc' }, sdc: { kind: 'disk' } };
  let steady: string;
  beforeAll(() => {
    const samples = samplesOf(repeated(6, { ...san({ crypt: 20 }), ...other })) as ArchiveSample[];
    const binned = samples.map(({ time, values }, second) => {
      const bins = { 'my--vg-db:0:0s': 0, 'my--vg-db:0:10ms': 197 * second, 'my--vg-db:0:50ms': 3 * second };
      return { time, values: { ...values, 'dmstats.histogram.hist_count': bins } };
    });
    steady = write(binned);
  });

  test('is one tree, with the busiest stack first', async () => {
    const { stdout } = await cli(['stack', '-a', steady], { LC_ALL: 'C.UTF-8' });
    expect(stdout).toMatchInlineSnapshot(`
      "Tue Sep  1 00:00:00 2026 to Tue Sep  1 00:00:06 2026
      Device                  Kind       IOPS  MiB/s  In flight  Wait ms  Added ms     p99
      my--vg-db (/srv/my db)  linear      200   0.78          0     20.5      0.00  >=50ms
      └─secret                crypt       200   0.78         0+     20.5      20.0
        └─mpatha              multipath   200   0.78          0     0.50      0.00
          ├─sda               disk        100   0.39          0     0.50      0.50
          └─sdb               disk        100   0.39          0     0.50      0.50
      vg1-idle                linear        0   0.00          0        -         -
      └─sdc                   disk          0   0.00          0        -         -
      secret (crypt) adds the most: 20.0 ms to each request.
      "
    `);
  });

  test('gives a wide character in a name two columns', async () => {
    const archive = record(...repeated(2, { 数据库卷: { kind: 'linear', below: 'sdc' }, sdc: { kind: 'disk' } }));
    const { stdout } = await cli(['stack', '-a', archive], { LC_ALL: 'C.UTF-8' });
    expect(stdout).toMatch(/^Device {4}Kind.*\n数据库卷 {2}linear.*\n└─sdc {5}disk/m);
  });

  test('has a row for each device and record, or for each step', async () => {
    const rows = await rowsOf('-a', steady);
    expect(rows).toHaveLength(6 * 7);
    expect(rows[0]).toMatchObject({
      mount_points: ['/srv/my db'],
      p99_lower_ns: 50e6,
      p99_upper_ns: null,
      added_ms: 0,
    });
    expect(rows[1]).toMatchObject({
      device: 'secret',
      below: ['mpatha'],
      added_ms: 20,
      estimate: false,
      stands_out: true,
    });
    expect(rows[5]).toMatchObject({ device: 'vg1-idle', state: 'idle', iops: 0, await_ms: null, added_ms: null });
    const steps = await rowsOf('-a', steady, '-S', '+1', '-t', '2', '-s', '2', '-x', 'noidle');
    expect(
      steps.filter(({ device }) => device === 'sda').map(({ time, seconds }) => [time.slice(17, 19), seconds]),
    ).toEqual([
      ['03', 2],
      ['05', 2],
    ]);
    expect(steps).toHaveLength(2 * 5);
    expect(await outputOf('stack', '-a', steady, '--format', 'csv', '-T', '+1')).toMatch(
      /^time,seconds,device,kind,below,.*\n.*,my--vg-db,linear,secret,\/srv\/my\\040db,.*\n.*\n.*,mpatha,multipath,sda sdb,/,
    );
  });

  test.each([
    ['/srv/my db/'],
    ['my-vg/db'],
    ['/dev/my-vg/db'],
    ['/dev/mapper/my--vg-db'],
    ['my-vg'],
    ['-d', '/dev/sdb'],
    ['-R', 'path'],
  ])('gives one stack for %s', async (...words) => {
    const rows = await rowsOf(...words, '-a', steady, '-s', '1');
    expect(rows.map(({ device }) => device)).toEqual(['my--vg-db', 'secret', 'mpatha', 'sda', 'sdb']);
  });

  test.each([
    [['/srv'], 1, 'no stack has a device or mount point "/srv"; there are /srv/my db, my--vg-db, vg1-idle'],
    [['my'], 1, 'no stack has a device or mount point "my"'],
    [['-R', 'nowhere'], 0, '-R "nowhere" matches no device'],
    [['-S', '+1.2', '-T', '+0.5'], 1, 'an interval needs two samples'],
    [['--top', 'many'], 1, '--top is "many"'],
  ])('says why %s gives nothing', async (words, status, message) => {
    expect(await cli(['stack', '-a', steady, ...words])).toEqual({
      status,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  test('is followed where a volume moves, and nothing is subtracted across the move', async () => {
    const on = (below: string, ms: number): Devices => ({
      sda: { kind: 'disk' },
      sdb: { kind: 'disk' },
      'vg-db': { kind: 'linear', below, reads: [100, ms] },
      [below]: { kind: 'disk', reads: [100, ms] },
    });
    const archive = record(...repeated(2, on('sda', 9)), ...repeated(3, on('sdb', 4)));
    const rows = (await rowsOf('-a', archive)).filter(({ device }) => device === 'vg-db');
    expect(rows.map(({ below, added_ms }) => `${below} ${added_ms}`).join()).toBe('sda 0,sda 0,sdb null,sdb 0,sdb 0');
    expect(sentencesIn(await outputOf('stack', '-a', archive))).toEqual([
      expect.stringMatching(/^sda \(disk\) adds the most: 9.00 ms/),
      expect.stringMatching(/^sdb .*, but vg-db had its table changed/),
      expect.stringMatching(/^sdb \(disk\) adds the most: 4.00 ms/),
    ]);
  });

  test('makes no rate of a reset, a gap or lost values, and keeps a hang that passed', async () => {
    const stuck = changed(san(), { sdb: { reads: [0, 0], inFlight: 2 } });
    const samples = samplesOf([
      ...[san(), changed(san(), { secret: { restartsAt: 0 } }), san(), 'gap' as const],
      ...[san(), stuck, stuck, stuck, san(), san(), san()],
    ]);
    const last = samples.pop() as ArchiveSample;
    const archive = write([...samples, { ...last, values: { ...last.values, 'disk.dm.read': { secret: 1e6 } } }]);
    const text = await outputOf('stack', '-a', archive, '-x', 'h');
    expect(sentencesIn(text)!.map((line) => line.replace(/[;,] .*|\.$/, ''))).toEqual([
      'No layer stands out: none adds 1 ms to a request',
      'Cannot tell which layer adds the most: secret had its counters reset',
      'No layer stands out: none adds 1 ms to a request',
      'No values from Tue Sep  1 00:00:03 2026 to Tue Sep  1 00:01:04 2026',
      'sdb (disk) was hung for 2 s',
      'Cannot tell which layer adds the most: my--vg-db has counters for only part of the time',
    ]);
    const [volume, crypt] = await rowsOf('-a', archive, '-S', '+1', '-s', '1');
    expect(volume).toMatchObject({ iops: 200, added_ms: null, caveats: ['unknown-below'] });
    expect(crypt).toMatchObject({ state: 'reset', iops: null, await_ms: null, added_ms: null });
  });

  test('keeps the last stack while the dm agent is silent, and says so', async () => {
    const samples = (samplesOf(repeated(2, san())) as ArchiveSample[]).map(({ time, values }, index) => {
      const counters = Object.entries(values).filter(([metric]) => metric.startsWith('disk.'));
      return { time: time + index * 1200, values: index === 0 ? values : Object.fromEntries(counters) };
    });
    expect(await outputOf('stack', '-a', write(samples))).toMatch(
      /\nUNKNOWN: the last record .* old by then\n.*has 1 finding\.\n$/,
    );
  });

  test('takes records that come moments apart as one sample, and a stack that is logged once', async () => {
    const samples = (samplesOf(repeated(3, san({ map: 5 }))) as ArchiveSample[]).flatMap(({ time, values }, index) => {
      const part = (pattern: RegExp, late: number) => ({
        time: time + late,
        values: Object.fromEntries(Object.entries(values).filter(([metric]) => pattern.test(metric))),
      });
      const stack = index === 0 ? [part(/^dm/, 0.03)] : [];
      return [part(/^disk\.dm/, 0), part(/^disk\.dev/, 0.01), part(/^disk\.dm\.read$/, 0.02), ...stack];
    });
    const rows = (await rowsOf('-a', write(samples))).filter(({ device }) => device === 'mpatha');
    expect(rows.map(({ added_ms, iops }) => [added_ms, Math.round(iops)])).toEqual(Array(3).fill([5, 200]));
  });

  test('shows names as text', async () => {
    const archive = record({ '=x': { kind: 'zero', reads: [9, 9], values: { 'dmmount.points': '/a\\033[2J' } } });
    expect(await outputOf('stack', '-a', archive)).toContain('=x (/a\\x1b[2J)');
    expect(await outputOf('stack', '-a', archive, '--format', 'csv')).toContain(",'=x,zero,,/a\\x1b[2J,");
  });

  test('without the stack is refused, with the group that records it', async () => {
    const { status, stderr } = await cli(['stack', '-a', record({ sda: { kind: 'disk' } })]);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/lacks dmdevice.kind, dmdevice.below: .*pcp-dmstats\/stack/),
    ]);
  });

  test('of 1,000 devices fits a screen, with the slow stack on it', async () => {
    const devices: Devices = { sda: { kind: 'disk', reads: [(500 * 501) / 2, 0.25] } };
    for (let number = 1; number <= 500; number++) {
      const reads: [number, number] = [number, number === 7 ? 30 : 0.5];
      devices[`vg-v${number}`] = { kind: 'linear', below: `c${number}`, reads };
      devices[`c${number}`] = { kind: 'crypt', below: 'sda', reads };
    }
    const archive = record(devices, devices);
    const text = await outputOf('stack', '-a', archive);
    expect(text.split('\n').length).toBeLessThan(40);
    expect(text.match(/(?<=^vg-v)\d+/gm)!.join()).toBe('500,499,498,497,496,495,494,493,492,7');
    expect(text).toMatch(
      /^490 more stacks[^]*\nc7 \(crypt\) adds the most: about 29.8 ms to each request \(shared below\)/m,
    );
    expect(await rowsOf('-a', archive)).toHaveLength(2 * 1001);
  });
});

describe('a live host', () => {
  const pmcd = new PrivatePmcd([hosted(agent, join(import.meta.dirname, 'agent.ts'))]);
  beforeAll(() => pmcd.start());
  afterAll(() => pmcd.remove());

  test('is watched for one interval', async () => {
    const text = await outputOf('stack', '-h', pmcd.host);
    expect(sentencesIn(text)).toEqual([expect.stringMatching(/^secret \(crypt\) adds the most: 7.00 ms/)]);
  });

  test('is followed through a restart of pmcd, and the JSON ends at Ctrl-C', async () => {
    const child = spawn(process.execPath, [CLI, 'stack', '-h', pmcd.host, '-t', '0.2', '--format', 'json']);
    onTestFinished(() => void child.kill());
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'] as const) child[stream].on('data', (text) => (output[stream] += text));
    const rows = () => output.stdout.split('"device":"secret"').length - 1;
    const deadline = { timeout: 20_000 };

    await expect.poll(rows, deadline).toBeGreaterThan(0);
    await pmcd.stop();
    await expect.poll(() => output.stderr, deadline).toContain('will keep trying');
    const before = rows();
    await pmcd.start();
    await expect.poll(rows, deadline).toBeGreaterThan(before + 1);
    child.kill('SIGINT');

    expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
    const added = JSON.parse(output.stdout).flatMap((row) => (row.device === 'secret' ? row.added_ms : []));
    expect(added.at(-1)).toBe(7);
    expect(added.filter((ms) => ms !== 7 && ms !== null)).toEqual([]);
  }, 60_000);
});
