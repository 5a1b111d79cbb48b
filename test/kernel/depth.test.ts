import { afterEach, expect, test } from 'vitest';
import { kernelAreas, read, region, removeAllDevices, slow, write, zero } from './devices.js';
import { guest } from './guest.js';
import { instanceIn, labelsOf, metricAfter, valuesAfter } from './pcp.js';

afterEach(removeAllDevices);

test("shows each region and area with the kernel's own numbers, and where it lies", async () => {
  const regions = region('deep', '- /1 first') + region('deep', '800+1000 400 1 precise_timestamps second');
  const io = read('deep', { count: 2 }) + write('deep', { count: 3, at: 1200 }) + read('deep', { count: 1, at: 1600 });
  const values = await valuesAfter(slow('deep', 10) + regions + io, 'dmstats.region', 'dmstats.area');
  const [whole] = await kernelAreas('deep', 0, 1_000_000n);
  const place = { start: '0', length: String(204800 * 512), program_id: 'first', areas: '1' };
  expect(instanceIn(values, 'dmstats.region', 'deep:0')).toEqual({ ...whole.counters, ...place });
  expect(instanceIn(values, 'dmstats.region', 'deep:1')).toMatchObject({
    read: '1',
    write: '3',
    areas: '3',
    start: '409600',
  });
  expect([0, 1, 2].map((area) => instanceIn(values, 'dmstats.area', `deep:1:${area}`))).toEqual(
    (await kernelAreas('deep', 1, 1n)).map(({ counters }, area) => ({
      ...counters,
      start: String((800 + area * 400) * 512),
      length: String([400, 400, 200][area] * 512),
      program_id: 'second',
    })),
  );
});

test('gives a mapped file its own counters and histogram', async () => {
  const values = await valuesAfter(
    `
    modprobe -a loop ext4; truncate -s 32M /run/fs.img; loop=$(losetup -f --show /run/fs.img)
    dmsetup create files --table "0 65536 linear $loop 0"
    mkfs.ext4 -q -b 4096 /dev/mapper/files; mkdir -p /run/files; mount /dev/mapper/files /run/files; cd /run/files
    for part in 0 2 4; do dd if=/dev/zero of=db.img bs=64k seek=$part count=1 conv=notrunc,fsync status=none; done
    dd if=/dev/zero of=other bs=64k count=1 conv=fsync status=none
    dmstats create --filemap --nomonitor --bounds 60s db.img
    for part in 0 4; do dd if=db.img of=/dev/null bs=64k skip=$part count=1 iflag=direct status=none; done
    dd if=other of=/dev/null bs=64k iflag=direct status=none
    cd /; umount /run/files`,
    'dmstats.group',
  );
  expect(instanceIn(values, 'dmstats.group', 'db.img')).toMatchObject({
    read: '2',
    read_bytes: '128',
    length: String(3 * 65536),
    regions: '3',
  });
  expect(values['dmstats.group.histogram.hist_count']).toEqual({ 'db.img:0s': '2', 'db.img:60s': '0' });
  expect(values['dmstats.group.histogram.bucket']).toEqual({ 'db.img:60s': '2', 'db.img:inf': '2' });
});

test('tells apart groups that share an alias, or have none', async () => {
  const group = (name: string, alias: string) =>
    `${zero(name)} dmstats create --areas 1 ${name}; dmstats group ${alias} --regions 0 ${name};`;
  const script = group('ga', '--alias twin') + group('gb', '--alias twin') + group('gc', '') + read('gb', { count: 2 });
  expect(await metricAfter(script, 'dmstats.group.read')).toEqual({ 'ga/0/twin': '0', 'gb/0/twin': '2', 'gc/0': '0' });
});

test('refuses too many areas one by one, while the totals go on', async () => {
  const script = zero('fine', 131073 * 8) + region('fine', '- 8') + read('fine', { count: 2, at: 131071 * 8 });
  // The first reading of so many can miss its deadline under emulation.
  await guest.sh(script);
  await expect
    .poll(() => valuesAfter('', 'dmstats.read', 'dmstats.area.read'), { timeout: 60_000 })
    .toEqual({
      'dmstats.read': { fine: '2' },
      'dmstats.area.read': 'Result size exceeded',
    });
});

test('labels devices and bins, and adds bins up for histogram_quantile', async () => {
  const number = await guest.sh(`
    ${slow('base', 30)} dmsetup create my--vg-data --uuid LVM-abc --table '0 2048 linear /dev/mapper/base 0'
    dmstats create --bounds 1500us,20s my--vg-data >/dev/null; ${read('my--vg-data', { count: 3 })}
    dmsetup info -c --noheadings -o major,minor my--vg-data
  `);
  const device = {
    device_name: 'my--vg-data',
    device_number: number.trim(),
    uuid: 'LVM-abc',
    vg_name: 'my-vg',
    lv_name: 'data',
  };
  expect((await labelsOf('dmstats.read'))['my--vg-data']).toMatchObject(device);
  const bins = await labelsOf('dmstats.histogram.hist_count');
  expect(bins['my--vg-data:0:1500us']).toMatchObject({
    ...device,
    region: 0,
    lower_bound: '0.0015',
    upper_bound: '20',
  });
  expect(Object.values(await labelsOf('dmstats.histogram.bucket')).map(({ le }) => le)).toEqual([
    '0.0015',
    '20',
    '+Inf',
  ]);
  expect(Object.values(await metricAfter('', 'dmstats.histogram.bucket'))).toEqual(['0', '3', '3']);
});

test("reads only the devices in a client's profile", async () => {
  const broken = String.raw`dmsetup message unread 0 $'@stats_create - /1 p x\\\n1:\\ 0+8\\ 0\\ p\\ -';`;
  const errors = async (script: string) => Number((await metricAfter(script, 'dmstats.agent.errors')).dmstats);
  const setUp = `${zero('unread')} ${zero('asked')} ${region('asked')} ${read('asked', { count: 3 })}`;
  const start = await errors(`${setUp} pminfo -f dmstats.read`);
  // Looking the name up reads every device, so the other one breaks only once pmval has a value.
  const whileWatching = await errors(`
    stdbuf -oL pmval -r -t 0.1 -i asked dmstats.read >/run/asked &
    until grep -sqE '(^| )3 *$' /run/asked; do sleep 0.1; done
    ${broken} seen=$(wc -l </run/asked)
    until (($(wc -l </run/asked) > seen + 2)); do sleep 0.1; done; kill $!`);
  expect(whileWatching).toBe(start);
  expect(await errors('pminfo -f dmstats.read')).toBeGreaterThan(start);
});
