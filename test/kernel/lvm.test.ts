import { afterAll, expect, test } from 'vitest';
import { removeAllDevices, write } from './devices.js';
import { guest } from './guest.js';
import { useLvm } from './lvm.js';
import { instanceIn, labelsOf, valuesAfter } from './pcp.js';

const FIELDS = 'lv_name,lv_size,data_percent,metadata_percent,sync_percent,cache_mode,cache_total_blocks,chunk_size';

afterAll(() => guest.sh('rm -rf /dev/my-vg').then(removeAllDevices));

test('agrees with lvs on stacks that LVM has made', async () => {
  await useLvm();
  await guest.sh(
    `modprobe -a dm-thin-pool dm-cache dm-cache-smq dm-snapshot dm-raid raid1
    truncate -s 256M /run/pv{0,1}; vgcreate my-vg $(losetup -f --show /run/pv0) $(losetup -f --show /run/pv1); rm /run/pv?
    lvcreate -y -L 16M -V 64M -T my-vg/pool -n thin
    lvcreate -y -L 16M -n cached my-vg; lvcreate -y --type cache --cachemode writeback -L 8M my-vg/cached
    lvcreate -y -L 16M -n plain my-vg; lvcreate -y -s -L 4M -n snap my-vg/plain
    lvcreate -y --type raid1 --nosync -L 8M -n raid my-vg
    ${write('my--vg-thin', { count: 3, sectors: 2048 })} ${write('my--vg-plain', { count: 1, sectors: 2048 })}`,
  );
  // A commit frees metadata blocks, so it must not fall between the two readings.
  await guest.sh('dmsetup status my--vg-pool-tpool');
  const report = JSON.parse(await guest.sh(`lvs --reportformat json --units b --nosuffix -o ${FIELDS}`));
  const values = await valuesAfter('', 'dmthin', 'dmcache', 'dmsnapshot', 'dmraid');
  const lvs = Object.fromEntries(report.report[0].lv.map((volume) => [volume.lv_name, volume]));
  const rounded = (value: string) => Number(value).toFixed(2);

  const pool = instanceIn(values, 'dmthin.pool', 'my--vg-pool-tpool');
  expect([pool['data.total_bytes'], pool['data.block_size'], pool.promised_bytes]).toEqual([
    lvs.pool.lv_size,
    lvs.pool.chunk_size,
    lvs.thin.lv_size,
  ]);
  expect([pool['data.percent'], pool['metadata.percent']].map(rounded)).toEqual([
    lvs.pool.data_percent,
    lvs.pool.metadata_percent,
  ]);
  expect(values['dmthin.vol.num_mapped_sectors']).toEqual({ 'my--vg-thin': '6144' });
  expect((await labelsOf('dmthin.vol.size'))['my--vg-thin']).toMatchObject({
    pool: 'my--vg-pool-tpool',
    vg_name: 'my-vg',
    lv_name: 'thin',
  });

  expect(instanceIn(values, 'dmcache', 'my--vg-cached')).toMatchObject({
    io_mode: lvs.cached.cache_mode,
    'cache.block_size': lvs.cached.chunk_size,
    'cache.total': `${(lvs.cached.cache_total_blocks * lvs.cached.chunk_size) / 1024}`,
  });
  expect(rounded(values['dmsnapshot.percent']['my--vg-snap'])).toBe(lvs.snap.data_percent);
  expect(rounded(values['dmraid.sync.percent']['my--vg-raid'])).toBe(lvs.raid.sync_percent);
});
