import { once } from 'node:events';
import { renameSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { instantArchive } from '../../../scripts/archives/instants.js';
import { writeArchive } from '../../../scripts/archives/write.js';
import { CLI, cli, scratchFolder } from '../../cli.js';
import { freePort, hosted, PrivatePmcd, runProgram } from '../../private-pmcd.js';
import { agentOf, type Generation } from './agent.js';
import { device, hung, merged, NO_STATUS, of, POOL, poolValues, SOUND, type Values } from './host.js';

const folder = scratchFolder();
const file = join(folder, 'values.json');
const serve = (values: object) => {
  writeFileSync(`${file}.new`, JSON.stringify(values));
  renameSync(`${file}.new`, file);
};
const pmcdOf = (generation: Generation) =>
  new PrivatePmcd([hosted(agentOf(generation), join(import.meta.dirname, 'agent.ts'))], {
    CHECK_VALUES: file,
    CHECK_GENERATION: generation,
  });
const check = async (...args: string[]) => {
  const { status, stdout, stderr } = await cli(['check', ...args]);
  expect(stderr).toBe('');
  return { status, stdout, summary: `${status} ${stdout.split(' | ')[0]}` };
};
const summaryOf = async (...args: string[]) => (await check(...args)).summary;
const filled = (mib: number, health = 0) => of(POOL, poolValues(mib, health));

describe('a live host', () => {
  const pmcd = pmcdOf('ours');
  beforeAll(() => pmcd.start());
  afterAll(() => pmcd.remove());

  test('is OK in one line', async () => {
    serve(SOUND);
    expect(await check('-h', pmcd.host)).toMatchObject({
      status: 0,
      stdout:
        "STORAGE OK - no trouble in 4 devices | 'critical'=0;;;0 'warning'=0;;;0 'unknown'=0;;;0 'devices'=4;;;0 " +
        "'my--vg-pool data'=50.00%;90;;0;100 'my--vg-pool metadata'=10.00%;75;;0;100 'my-vg free'=524288000B;;;0\n",
    });
  });

  test('takes -H and -t, as other plugins do', async () => {
    serve(merged(SOUND, hung(1), NO_STATUS));
    const { stdout } = await check('-H', pmcd.host, '-t', '2', '--format', 'json');
    expect(JSON.parse(stdout).summary).toBe('STORAGE UNKNOWN - my--vg-pool gives no status');
  });

  test.each([
    ['extends it', filled(80), '0 STORAGE OK - no trouble in 4 devices'],
    ['does nothing', filled(97), '1 STORAGE WARNING - my--vg-pool is 97.0% full'],
  ])('is asked again while a pool is overdue, until dmeventd %s', async (_, later, summary) => {
    const autoextend = of('my-vg/pool', { 'dmlvm.autoextend.will_extend': 1, 'dmlvm.autoextend.threshold': 70 });
    serve(merged(SOUND, autoextend, filled(97)));
    setTimeout(() => serve(merged(SOUND, autoextend, later)), 2500);
    expect(await summaryOf('-h', pmcd.host, '-t', '6')).toBe(summary);
  });

  test('gives its findings as JSON, and its status through a closed pipe', async () => {
    serve(merged(SOUND, filled(95)));
    const { status, stdout } = await check('-h', pmcd.host, '--format', 'json');
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      status: 'warning',
      code: 1,
      findings: [
        { kind: 'data-space', name: 'my--vg-pool', device: POOL, volume: 'my-vg/pool', mount_points: ['/srv/my db'] },
      ],
    });
    const piped = `set -o pipefail; '${process.execPath}' '${CLI}' check -h ${pmcd.host} -c 95 | true`;
    expect((await runProgram('bash', ['-c', piped])).status).toBe(2);
  });

  test.each([
    ['answers', SOUND, '0 STORAGE OK - no trouble in 4 devices'],
    ['counts as hung', merged(SOUND, hung(10), NO_STATUS), '2 STORAGE CRITICAL - my--vg-pool is hung'],
  ])('is asked again until a silent pool %s', async (_, later, summary) => {
    serve(merged(SOUND, hung(1), NO_STATUS));
    setTimeout(() => serve(later), 1500);
    expect(await summaryOf('-h', pmcd.host)).toBe(summary);
  });

  test('is unknown if a pool is still undecided at the time limit', async () => {
    serve(merged(SOUND, hung(1), NO_STATUS));
    expect(await summaryOf('-h', pmcd.host, '--timeout', '3')).toBe('3 STORAGE UNKNOWN - my--vg-pool gives no status');
  });

  test('is unknown while a family errs, which does not hide a problem', async () => {
    serve({ ...SOUND, 'dmraid.legs.failed': null });
    expect(await summaryOf('-h', pmcd.host)).toBe('3 STORAGE UNKNOWN - no values for dmraid');
    serve({ ...merged(SOUND, filled(100, 1)), 'dmdevice.kind': null });
    expect(await summaryOf('-h', pmcd.host)).toBe('2 STORAGE CRITICAL - my--vg-pool is full; no values for dmdevice');
  });
});

test.each<[Generation, string, Values]>([
  ['stock', 'the stock dm agent', of(POOL, { 'dmthin.pool.read_mode': 'out_of_data_space' })],
  ['release', 'an older pcp-dmstats agent', filled(100, 1)],
])('is never OK with the %s agent, but tells what it can', async (generation, words, full) => {
  const pmcd = pmcdOf(generation);
  onTestFinished(() => pmcd.remove());
  serve(SOUND);
  await pmcd.start();
  expect(await summaryOf('-h', pmcd.host)).toBe(`3 STORAGE UNKNOWN - ${words} cannot tell`);
  serve(merged(SOUND, full, of('mpatha:path_0:sdb', { 'dmmultipath.path.device.device_status': 'failed' })));
  expect(await summaryOf('-h', pmcd.host)).toBe(
    `2 STORAGE CRITICAL - my--vg-pool is full; mpatha has no paths; ${words} cannot tell`,
  );
});

test('is unknown without an agent, and with one that has died', async () => {
  const dead = { ...hosted(agentOf('ours'), 'none'), command: ['/bin/true'] };
  for (const [agents, words] of [
    [[], 'no dm agent'],
    [[dead], 'the dm agent does not answer'],
  ] as const) {
    const pmcd = new PrivatePmcd([...agents]);
    onTestFinished(() => pmcd.remove());
    await pmcd.start();
    expect(await summaryOf('-h', pmcd.host)).toBe(`3 STORAGE UNKNOWN - ${words}`);
  }
});

test('is unknown without a pmcd, and gives up on one that hangs', async () => {
  expect(await summaryOf('-h', `127.0.0.1:${await freePort()}`)).toMatch(
    /^3 STORAGE UNKNOWN - cannot reach pmcd on .*refused/,
  );
  const server = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const { status, stdout } = await check(
    '-h',
    `127.0.0.1:${(server.address() as AddressInfo).port}`,
    '--timeout',
    '1',
    '--format=json',
  );
  expect([status, JSON.parse(stdout).summary]).toEqual([3, 'STORAGE UNKNOWN - pmcd did not answer within 1 s']);
});

test.each([
  '--bad',
  '-w 101',
  '-c cache=5',
  '--hung 0',
  '-x ,',
  '--ignore no-data',
  '-s 10',
  '--format csv',
  '-a /none',
])('is unknown for %s', async (options) => {
  const source = options.startsWith('-a') ? [] : ['-h', `127.0.0.1:${await freePort()}`];
  const { summary } = await check(...source, ...options.split(' '));
  expect(summary).toMatch(/^3 STORAGE UNKNOWN - /);
  expect(summary).toContain(options.startsWith('-a') ? '/none' : '--');
});

describe('an archive', () => {
  const archiveOf = (name: string, seconds: number, changes: Values[][], base: Values = SOUND) =>
    writeArchive(
      join(folder, name),
      instantArchive(
        seconds,
        changes.map((each) => merged(base, ...each)),
      ),
    );
  let night: string;
  beforeAll(() => {
    night = archiveOf('night', 60, [[], [filled(91)], [filled(95)], [], [hung(20)], [], [filled(92)], []]);
  });

  test('is checked at its end, or at the origin', async () => {
    const { summary, stdout } = await check('-a', night);
    expect(summary).toBe('0 STORAGE OK - no trouble in 4 devices');
    expect(stdout).toMatch(/\nAs recorded at Tue Sep {2}1 00:07:00 2026\n$/);
    expect(await summaryOf('-a', night, '-O', '@00:02:30')).toBe('1 STORAGE WARNING - my--vg-pool is 95.0% full');
  });

  test('tells what was wrong in a window, and when', async () => {
    const { summary, stdout } = await check('-a', night, '-S', '@00:00', '-T', '@00:06');
    expect(summary).toBe('2 STORAGE CRITICAL - my--vg-pool is hung; my--vg-pool is 92.0% full');
    expect(stdout).toContain('Seen at Tue Sep  1 00:04:00 2026.');
    expect(stdout).toContain(
      'Seen from Tue Sep  1 00:01:00 2026 to Tue Sep  1 00:02:00 2026, from Tue Sep  1 00:06:00 2026 to the end.',
    );
    expect(await summaryOf('-a', night, '-S', '@00:02:30', '-T', '@00:03:30')).toMatch(/^0 /);
    expect(await summaryOf('-a', night, '-S', '@00:04:10', '-T', '@00:04:20')).toMatch(/^2 /);
  });

  test('is unknown for a period that was not recorded', async () => {
    const { summary, stdout } = await check('-a', archiveOf('gap', 3600, [[], []]), '-S', '+0');
    expect(summary).toBe('3 STORAGE UNKNOWN - part of the window is not recorded');
    expect(stdout).toContain('from Tue Sep  1 00:00:00 2026');
    expect(await summaryOf('-a', join(folder, 'gap'), '-O', '@00:30')).toBe('3 STORAGE UNKNOWN - the records are old');
  });

  test('is unknown for a time before its first record or after its last', async () => {
    const outside = '3 STORAGE UNKNOWN - that time is not recorded';
    const quiet = archiveOf('quiet', 60, Array(8).fill([]));
    for (const time of ['2026-09-01T00:12', '+1day', '2026-08-31T23:50', '-1hour']) {
      expect(await summaryOf('-a', quiet, '-O', time), time).toBe(outside);
    }
    expect((await check('-a', quiet, '-O', 'now')).stdout).not.toContain('As recorded');
    for (const window of [
      ['-T', '2026-09-01T00:12'],
      ['-S', '-1hour'],
      ['-S', '2026-08-31', '-T', '+2min'],
    ]) {
      expect(await summaryOf('-a', quiet, ...window), window.join()).toBe(
        '3 STORAGE UNKNOWN - part of the window is not recorded',
      );
    }
    // The next record would not have been due yet.
    expect(await summaryOf('-a', quiet, '-O', '2026-09-01T00:08')).toMatch(/^0 /);
    expect(await summaryOf('-a', quiet, '-S', '-8min', '-T', '2026-09-01T00:08')).toMatch(/^0 /);
    expect(await summaryOf('-a', night, '-S', '-1hour')).toMatch(/^2 .*not recorded/);
  });

  test('is unknown where pmlogger was down for some of its intervals', async () => {
    const { metrics, samples } = instantArchive(60, Array(20).fill(SOUND));
    const down = (name: string, minutes: number) =>
      writeArchive(join(folder, name), { metrics, samples: samples.toSpliced(5, minutes, 'gap') });
    expect(await summaryOf('-a', down('restarted', 1), '-S', '+0')).toMatch(/^0 /);
    expect(await summaryOf('-a', down('down', 5), '-S', '+0')).toMatch(/^3 .* not recorded/);
  });

  test('gives a command only for what still holds at its end, and as it is then', async () => {
    const room = (mib: number) => of('my-vg/pool', { 'dmlvm.autoextend.room_bytes': mib * 2 ** 20 });
    const path = archiveOf('later', 60, [
      [hung(20), filled(95), room(500)],
      [filled(96), room(0)],
      [filled(91), room(7)],
    ]);
    for (const when of [
      ['-S', '+0'],
      ['-O', '+0'],
      ['-T', '+1min'],
    ]) {
      const { findings } = JSON.parse((await check('-a', path, '--format', 'json', ...when)).stdout);
      expect(findings).toMatchObject([
        { kind: 'hung', advice: 'It had ended by the end of the archive', command: null },
        { kind: 'data-space', command: 'lvextend -L +7m my-vg/pool' },
      ]);
    }
  });

  test('passes over one sample between two steps of LVM, and no other trouble that is as short', async () => {
    const hole = [device('my--vg-new', 'error', '', { 'dmdevice.error_sectors': 8 })];
    const legs = (health: string) => [
      device('my--vg-r', 'raid', '', {
        'dmraid.legs.failed': Number(health !== 'AA'),
        'dmraid.legs.health': health,
        'dmraid.log_failed': 0,
        'dmraid.rebuilding': 0,
        'dmraid.mismatches': 0,
      }),
    ];
    const windowOf = (name: string, ...changes: Values[][]) =>
      summaryOf('-a', archiveOf(name, 60, changes), '-S', '+0');
    expect(await windowOf('step', [], hole, [], legs('A-'), legs('AA'))).toMatch(/^0 /);
    expect(await windowOf('lasting', [], hole, hole, [])).toMatch(/^2 .* has a hole/);
    expect(await windowOf('failed', legs('AA'), legs('AD'), legs('AA'))).toMatch(/^2 .* failed leg/);
  });

  test('is unknown where it lacks the metrics, or those of a kind of device that it has', async () => {
    const other = archiveOf('other', 60, [[], []], of('sda', { 'disk.dev.read': 1 }));
    for (const window of [[], ['-S', '+0']]) {
      expect(await summaryOf('-a', other, ...window)).toBe('3 STORAGE UNKNOWN - the archive lacks the metrics');
    }
    const partial = archiveOf('partial', 60, [[of('usr', { 'dmdevice.kind': 'verity' })]]);
    expect(await summaryOf('-a', partial)).toBe('3 STORAGE UNKNOWN - the archive lacks dmverity.corrupt');
  });
});
