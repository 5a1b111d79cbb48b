import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { group, read, region, removeAllDevices, write, zero } from './devices.js';
import { guest } from './guest.js';
import { metricAfter, valuesAfter } from './pcp.js';

const CONFIGURATION = '/etc/pcp/pcp-dmstats.conf';
const BOUNDS = '2 precise_timestamps histogram:1000000,1000000000';
const resize = (name: string, sectors: number) =>
  `dmsetup load ${name} --table '0 ${sectors} zero'; dmsetup resume ${name};`;
const POLL = { timeout: 20_000, interval: 200 };

afterAll(async () => {
  await guest.sh('dmsetup message san 0 fail_if_no_path || true');
  await removeAllDevices();
});

test('counts a device once that was excluded, or renamed to an excluded name, and came back', async () => {
  const metrics = ['dmstats.write', 'dmstats.region.write', 'dmstats.area.write', 'dmstats.group.write'];
  const writesAfter = async (script: string) => {
    const values = await valuesAfter(script, ...metrics, 'dmstats.histogram.bucket');
    const names = ['shy', 'shy:0', 'shy:0:0', 'shy-group', 'shy:0:inf'];
    return Object.values(values).map((each, index) => each[names[index]]);
  };
  const all = (value: string | undefined) => Array(5).fill(value);
  const made = `${zero('shy')} ${region('shy', `- /1 ${BOUNDS}`)} ${group('shy', 'shy-group')} ${write('shy', { count: 100 })}`;
  expect(await writesAfter(made)).toEqual(all('100'));
  await guest.sh(`cp ${CONFIGURATION} /run/counting.conf; echo 'exclude shy' >${CONFIGURATION}`);
  try {
    await expect.poll(() => writesAfter(''), POLL).toEqual(all(undefined));
    await guest.sh(`${write('shy', { count: 10 })} echo 'exclude away' >${CONFIGURATION}`);
    await expect.poll(() => writesAfter(''), POLL).toEqual(all('110'));
    expect(await writesAfter('dmsetup rename shy away')).toEqual(all(undefined));
    expect(await writesAfter(`dmsetup rename away shy; ${write('shy', { count: 1 })}`)).toEqual(all('111'));
  } finally {
    await guest.sh(`cat /run/counting.conf >${CONFIGURATION}`);
  }
});

test('chooses the cover by the sectors that exist, after a shrink and after growth', async () => {
  const metrics = ['dmstats.write', 'dmstats.coverage', 'dmstats.region.length'];
  const after = async (script: string) => {
    const [writes, coverage, lengths] = Object.values(await valuesAfter(script, ...metrics));
    return [writes.elastic, coverage.elastic, lengths['elastic:0'], lengths['elastic:1']].map(Number);
  };
  const regions = `${region('elastic', `1024+${2n ** 54n} /1`)} ${region('elastic', '0+2048 /1')}`;
  const [low, high] = [write('elastic', { count: 100 }), write('elastic', { count: 5, at: 4096 })];
  expect(await after(`${zero('elastic', 8192)} ${regions} ${high}`)).toEqual([5, 0.875, 7168 * 512, 2048 * 512]);
  expect(await after(`${resize('elastic', 2048)} ${low}`)).toEqual([105, 1, 1024 * 512, 2048 * 512]);
  expect(await after(`${resize('elastic', 16384)} ${high}`)).toEqual([110, 0.9375, 15360 * 512, 2048 * 512]);
});

describe('multipath', () => {
  const map = (name: string, features: string) => `
    truncate -s 8M /run/${name}.img; loop=$(losetup -f --show /run/${name}.img); rm /run/${name}.img
    dmsetup create ${name} --table "0 16384 multipath ${features} 0 1 1 round-robin 0 1 1 $loop 1"
    ${region(name, `- /1 ${BOUNDS}`)} ${region(name, `0+8192 /2 ${BOUNDS}`)}`;
  const path = `$(dmsetup table san | grep -oE '[0-9]+:[0-9]+')`;
  const ioAfter = async (script: string) => {
    const metrics = ['read', 'read_bytes', 'region.read', 'area.read'].map((name) => `dmstats.${name}`);
    const [reads, kilobytes, regions, areas] = Object.values(await valuesAfter(script, ...metrics));
    return [reads.san, kilobytes.san, regions['san:1'], areas['san:1:0']].map(Number);
  };
  const nanoseconds = async () => Number((await metricAfter('', 'dmstats.reads_time')).san);

  beforeAll(() =>
    guest.sh(`
      modprobe -a dm-multipath dm-round-robin
      ${map('san', '1 queue_if_no_path')} ${map('biosan', '2 queue_mode bio')}
      ${read('san', { count: 100 })} ${read('biosan', { count: 100 })}`),
  );

  test('has right times for the whole of a request-based map, and none for its parts, and no bins', async () => {
    const metrics = ['request_based', 'region.reads_time', 'histogram.bucket'].map((name) => `dmstats.${name}`);
    const [modes, times, buckets] = Object.values(await valuesAfter('', ...metrics));
    const ofMaps = (values: object) => Object.keys(values).filter((name) => name.includes('san:'));
    expect(modes).toMatchObject({ san: '1', biosan: '0' });
    expect(ofMaps(times).sort()).toEqual(['biosan:0', 'biosan:1', 'san:0']);
    expect(ofMaps(buckets).filter((name) => name.startsWith('san'))).toEqual([]);
    expect(buckets['biosan:0:1s']).toBe('100');
    const queueTime = (await guest.sh('dmsetup message san 0 @stats_print 0')).split(' ')[11];
    expect(times['san:0']).toBe(queueTime);
  });

  test('counts a read that waits for a path once, when it is done, with the time that it waited', async () => {
    expect(await ioAfter('')).toEqual([100, 400, 100, 100]);
    const before = await nanoseconds();
    const waiting = `
      dmsetup message san 0 fail_path ${path}
      { ${read('san', { count: 1 })} touch /run/san-done; } >/dev/null 2>&1 &
      until (($(dmsetup message san 0 @stats_print 0 | cut -d' ' -f2) > 110)); do sleep 0.2; done`;
    expect(await ioAfter(waiting)).toEqual([100, 400, 100, 100]);
    const back = `dmsetup message san 0 reinstate_path ${path}; until rm /run/san-done 2>/dev/null; do sleep 0.1; done`;
    expect(await ioAfter(back)).toEqual([101, 404, 101, 101]);
    const waited = (await nanoseconds()) - before;
    expect(waited).toBeGreaterThan(0.9e9);
    expect(waited).toBeLessThan(60e9);
  });

  test('goes on counting, without times, while iostats is off', async () => {
    const [reads] = await ioAfter('');
    const off = 'echo 0 >/sys/block/$(dmsetup info -c --noheadings -o blkdevname san)/queue/iostats;';
    expect((await ioAfter(`${off} ${read('san', { count: 10 })}`))[0]).toBe(reads + 10);
    expect(await nanoseconds()).toBeNaN();
  });

  test('has a row in iostat for a region without times', async () => {
    const rows = JSON.parse(await guest.sh('pcp dmstats iostat -x region -R ^san:1 -s 1 -t 0.2 --format json'));
    expect(rows).toMatchObject([{ device: 'san:1', reads_per_s: 0, queue_length: null }]);
  });

  test('is explained by doctor', async () => {
    expect((await guest.run('pcp dmstats doctor')).stdout).toMatch(/no latency histogram for san: [^]*queue_mode bio/);
  });

  test('is explained by latency', async () => {
    expect(await guest.sh('pcp dmstats latency -s 1 -t 0.2 2>&1')).toMatch(
      /no latency histogram for san: .*queue_mode bio/,
    );
  });
});
