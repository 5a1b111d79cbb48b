import { afterAll, expect, onTestFinished, test } from 'vitest';
import { read, removeAllDevices, thinPool, zero } from './devices.js';
import { guest } from './guest.js';
import { useLvm } from './lvm.js';
import { instanceIn, valuesAfter } from './pcp.js';

afterAll(() => guest.sh('rm -rf /dev/holed').then(removeAllDevices));

test('knows at the first fetch how long devices have been suspended or silent, and forgets it afterwards', async () => {
  const delay = (ms: number) => `'0 2048 delay /dev/mapper/t-base 0 ${ms}'`;
  // A read that is still delayed after a failure would keep these devices from being removed.
  onTestFinished(async () => void (await guest.sh(`dmsetup load t-delay --table ${delay(0)}; dmsetup resume t-delay`)));
  const output = await guest.sh(`modprobe -a dm-thin-pool dm-delay
    ${thinPool('t-pool', 8) + zero('t-base')}
    dmsetup create t-delay --table ${delay(600_000)}; dmsetup create t-disk --table '0 2048 linear /dev/mapper/t-delay 0'
    start=$EPOCHREALTIME
    dmsetup suspend t-pool-meta; { ${read('t-disk', { count: 1 })} } >/dev/null 2>&1 &
    sleep 7; echo $start`);
  const during = await valuesAfter('', 'dmdevice', 'dmthin.pool');
  const elapsed = Number(await guest.sh('echo $EPOCHREALTIME')) - Number(output);
  const lasting = (metric: string) => Object.entries(during[`dmdevice.${metric}`]).filter(([, value]) => value !== '0');
  expect(lasting('suspended_seconds').map(([name]) => name)).toEqual(['t-pool-meta']);
  expect(during['dmdevice.silent_cause']).toEqual({
    't-pool': 't-pool-meta is suspended',
    't-disk': 'its requests do not complete',
  });
  for (const [, seconds] of [...lasting('suspended_seconds'), ...lasting('silent_seconds')]) {
    expect(Number(seconds)).toBeGreaterThan(3);
    expect(Number(seconds)).toBeLessThan(elapsed);
  }
  expect(instanceIn(during, 'dmthin.pool', 't-pool')).toEqual({
    size: '8192',
    'data.block_size': '65536',
    promised_bytes: '0',
  });

  const after = await valuesAfter(
    `dmsetup resume t-pool-meta; dmsetup load t-delay --table ${delay(0)}; dmsetup resume t-delay`,
    'dmdevice',
  );
  for (const name of ['t-pool', 't-pool-meta', 't-disk']) {
    expect(instanceIn(after, 'dmdevice', name)).toMatchObject({ suspended_seconds: '0', silent_seconds: '0' });
  }
  expect(instanceIn(after, 'dmdevice', 't-pool')).toMatchObject({
    kind: 'thin-pool',
    below: 't-pool-data t-pool-meta',
  });
});

test('counts the sectors that LVM has mapped to errors in the place of a lost disk', async () => {
  await useLvm();
  const values = await valuesAfter(
    `truncate -s 9M /run/pv{0,1}; kept=$(losetup -f --show /run/pv0) lost=$(losetup -f --show /run/pv1); rm /run/pv?
    vgcreate -s 1M holed $kept $lost; lvcreate -y -an -Zn -L 11M -n long holed $kept $lost
    losetup -d $lost; lvchange -ay --activationmode partial holed/long`,
    'dmdevice',
  );
  expect(instanceIn(values, 'dmdevice', 'holed-long')).toMatchObject({
    size_bytes: `${11 * 2 ** 20}`,
    error_sectors: `${3 * 2048}`,
    kind: 'linear',
  });
  expect(values['dmdevice.error_sectors']['t-pool']).toBe('0');
});
