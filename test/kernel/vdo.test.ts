import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { reload, removeAllDevices, statusOf } from './devices.js';
import { guest } from './guest.js';
import { instanceIn, labelsOf, valuesAfter } from './pcp.js';
import { hasVdo, VDO_IMAGE } from './vdo-image.js';

const ONLY_IN_OLDER_VDO = /^(read_cache\.|write_policy|memory_usage\..*bio|(index\.)?max_dedupe_queries)/;

const storage = (name: string) => `
  tar xf '${VDO_IMAGE}' -C /run; loop=$(losetup -f --show /run/vdo.img); rm /run/vdo.img
  dmsetup create ${name}-disk --table "0 8388608 linear $loop 0";`;
const start = (name: string, smallestRequest = 4096) => `
  dmsetup create ${name} --table '0 16777216 vdo V4 /dev/mapper/${name}-disk 1048576 ${smallestRequest} 32768 16380'
  until dmsetup status ${name} | grep -q 'normal - online\\|read-only'; do sleep 0.1; done;`;
/** Writes the same 256 random blocks each time. */
const copy = (name: string, megabyte: number) =>
  `dd if=/run/vdo-data of=/dev/mapper/${name} bs=1M seek=${megabyte} oflag=direct conv=fsync status=none;`;
const volumeAfter = async (script: string, name = 'dedupe') =>
  instanceIn(await valuesAfter(script, 'vdo'), 'vdo.dev', name);
async function findingsOf(name: string) {
  const { findings } = JSON.parse((await guest.run('pcp dmstats check --format json')).stdout);
  return findings.filter(({ device }) => device === name).map(({ level, kind }) => `${level} ${kind}`);
}

describe.skipIf(!hasVdo)('a VDO volume', () => {
  beforeAll(() =>
    guest.sh(`modprobe dm-vdo; head -c 1M /dev/urandom >/run/vdo-data; ${storage('dedupe')} ${start('dedupe')}`),
  );
  afterAll(async () => {
    await removeAllDevices();
    await guest.sh('rm -f /run/vdo-data');
  });

  test('has every statistic that the kernel keeps, and no saving while it is empty', async () => {
    const values = await valuesAfter('', 'vdo');
    const volume = instanceIn(values, 'vdo.dev', 'dedupe');
    const lacking = Object.keys(values)
      .map((name) => name.slice('vdo.dev.'.length))
      .filter((name) => !(name in volume));
    expect(lacking.filter((name) => !ONLY_IN_OLDER_VDO.test(name)).sort()).toEqual([
      'savings_percentage',
      'write_amplification',
    ]);
    expect(lacking).toHaveLength(10);
    expect(volume).toMatchObject({
      mode: 'normal',
      capacity: '4194304',
      logical_capacity: '8388608',
      logical_used: '0',
      emulation_512: '0',
    });
    expect((await labelsOf('vdo.dev.used')).dedupe).toMatchObject({ device_name: 'dedupe' });
  });

  test('stores four copies of the same data once', async () => {
    const volume = await volumeAfter([0, 1, 2, 3].map((megabyte) => copy('dedupe', megabyte)).join(''));
    const [used, total] = (await statusOf('dedupe')).slice(-2).map(Number);
    expect(volume).toMatchObject({
      'data_blocks.used': '256',
      'logical_blocks.used': '1024',
      'bios.out.write': '256',
      'bios.in.empty_flush': '4',
      'bios.acknowledged.empty_flush': '4',
      'index.entries_discarded': '0',
      'index.posts_not_found': '256',
      'index.posts_found': '768',
      'hash_lock.dedupe_advice_valid': '768',
      'dedupe_advice.valid': '768',
      savings_percentage: '75',
      logical_used: '4096',
      used: `${used * 4}`,
      available: `${(total - used) * 4}`,
    });
    expect(Number(volume.used_percentage)).toBeCloseTo((used / total) * 100, 3);
  });

  test('agrees with dmsetup while it is suspended, and reading changes nothing', async () => {
    const stats = 'dmsetup message dedupe 0 stats';
    const before = await guest.sh(`dmsetup suspend dedupe; ${stats}; dmesg | grep vdo | tail -1`);
    const volume = await volumeAfter('');
    expect(await guest.sh(`${stats}; dmesg | grep vdo | tail -1; dmsetup resume dedupe`)).toBe(before);

    const quoted = before.split('\n')[0].replace(/[a-z][\w-]*/gi, '"$&"');
    const kernel = JSON.parse(quoted.replaceAll(', }', '}'));
    const camel = (name: string) => name.replace(/[._](.)/g, (_, letter) => letter.toUpperCase());
    const regular = Object.keys(volume).flatMap((name) => {
      const [, group, field] = /^(bios\..*|block_map|allocator|slab\..*|hash_lock|index)\.(\w+)$/.exec(name) ?? [];
      const value = group && kernel[camel(group)][camel(field)];
      return value === undefined ? [] : [[name, `${value}`]];
    });
    expect(regular).toHaveLength(120);
    expect(Number(volume.write_amplification)).toBeCloseTo((256 + kernel.biosMeta.write) / 1024, 5);
    expect(volume).toMatchObject({
      ...Object.fromEntries(regular),
      maxvios: `${kernel.maxVIOs}`,
      flush_out: `${kernel.flushOut}`,
      'journal_entries.committed': `${kernel.journal.entries.committed}`,
      'journal_blocks.started': `${kernel.journal.blocks.started}`,
    });
  });

  test('shows the writes that wait for suspended storage', async () => {
    await guest.sh(`dmsetup suspend dedupe-disk; { ${copy('dedupe', 4)} } >/dev/null 2>&1 &`);
    const waiting = async () => (await volumeAfter('')).curr_vios_in_progress;
    await expect.poll(waiting, { timeout: 10_000 }).toBe('256');
    await guest.sh('dmsetup resume dedupe-disk; while pgrep -f "^dd if=/run/vdo-data" >/dev/null; do sleep 0.1; done');
    expect(await waiting()).toBe('0');
  });

  test('has sizes and no usage once it is read-only', async () => {
    const volume = await volumeAfter(`
      dmsetup table dedupe-disk >/run/vdo-table; ${reload('dedupe-disk', 'error')}
      { ${copy('dedupe', 5)} } 2>/dev/null || true`);
    expect((await statusOf('dedupe'))[1]).toBe('read-only');
    expect(volume).toMatchObject({ mode: 'read-only', capacity: '4194304', logical_capacity: '8388608' });
    expect(Object.keys(volume).filter((name) => /(^|s\.|logical_)used|available|savings/.test(name))).toEqual([]);
    expect(await findingsOf('dedupe')).toEqual(['critical vdo-read-only']);
  });

  test('has no instance once it is removed, and counts the recovery when it comes back', async () => {
    expect(await volumeAfter('dmsetup remove dedupe')).toEqual({});
    const restore = 'dmsetup load dedupe-disk /run/vdo-table; rm /run/vdo-table; dmsetup resume dedupe-disk;';
    expect(await volumeAfter(restore + start('dedupe', 512))).toMatchObject({
      mode: 'normal',
      emulation_512: '1',
      complete_recoveries: '1',
      'data_blocks.used': '256',
      'logical_blocks.used': '1280',
    });
    expect(await findingsOf('dedupe')).not.toContain('critical vdo-read-only');
  });
});
