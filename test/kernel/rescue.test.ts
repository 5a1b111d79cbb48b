import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { read, removeAllDevices, thinPool, thinVolume, write, zero } from './devices.js';
import { guest } from './guest.js';
import { useLvm } from './lvm.js';
import { agentLog, agentPid, metricAfter, valuesAfter } from './pcp.js';

const FILE = '/etc/pcp/pcp-dmstats.conf';
const SOON = { timeout: 30_000, interval: 300 };
const configure = (text: string) => `printf '${text}\\n' >${FILE};`;
const regionsOn = async (name: string) =>
  (await guest.sh(`dmsetup message ${name} 0 @stats_list`)).split('\n').filter(Boolean);
const waiting = async () => (await metricAfter('', 'dmstats.keep.waiting')) ?? {};
const resize = (name: string, sectors: number) =>
  `dmsetup load ${name} --table '0 ${sectors} zero'; dmsetup resume ${name};`;
/** Starts I/O that may hang, and leaves its status in /run/NAME. */
const inBackground = (name: string, io: string) => `( set +e; ${io} echo $? >/run/${name} ) >/dev/null 2>&1 &`;
const statusOf = (name: string) =>
  guest.sh(`until [[ -s /run/${name} ]]; do sleep 0.2; done; cat /run/${name}; rm /run/${name}`);
/** Fails unless the command ends soon. One that waits in the kernel cannot be killed, so it is not waited for. */
const promptly = (command: string) => `timeout 10 sh -c '${command} >/dev/null & wait $!';`;

beforeAll(() => guest.sh('modprobe -a dm-thin-pool dm-multipath dm-round-robin dm-delay dm-crypt dm-mirror dm-flakey'));
afterEach(async () => {
  await guest.sh(`cp config/pcp-dmstats.conf ${FILE}`);
  await removeAllDevices();
});
afterAll(() => guest.sh('rm -rf /dev/rescue'));

test('lets a full pool be extended while its volumes grow, and makes their regions afterwards', async () => {
  await useLvm();
  await guest.sh(`${configure('keep rescue-one\\nkeep rescue-two areas=2')}
    truncate -s 128M /run/pv; vgcreate -s 1M rescue $(losetup -f --show /run/pv); rm /run/pv
    lvcreate -y -L 2M -V 16M -T rescue/pool -n one; lvcreate -y -V 16M -T rescue/pool -n two`);
  await expect.poll(() => metricAfter('', 'dmstats.write'), SOON).toHaveProperty('rescue-two');
  const [before, one] = [await regionsOn('rescue-two'), await regionsOn('rescue-one')];
  await guest.sh(`
    ${write('rescue-two', { count: 32, sectors: 128 })}
    ${inBackground('queued', write('rescue-two', { count: 1, at: 8192 }))}
    until dmsetup status --noflush rescue-pool-tpool | grep -q out_of_data_space; do :; done
    lvextend -L +8M rescue/one; lvextend -L +8M rescue/two`);

  await expect.poll(waiting, SOON).toEqual({ 'rescue-two': 'rescue-pool-tpool is full' });
  expect(await regionsOn('rescue-two')).toEqual(before);
  expect(await agentLog()).toContain('the region of rescue-two is waiting: rescue-pool-tpool is full');
  expect(await guest.sh('pcp dmstats doctor')).toMatch(
    /rescue-two is waiting: rescue-pool-tpool is full\n.*pcp dmstats check/,
  );

  await guest.sh('lvextend -L +16M rescue/pool');
  expect(await statusOf('queued')).toBe('0\n');
  await expect.poll(() => regionsOn('rescue-two'), SOON).toEqual([expect.stringContaining('1: 0+49152 24576 ')]);
  const values = await valuesAfter(write('rescue-one', { count: 3, at: 40_000 }), 'dmstats.write', 'dmstats.coverage');
  expect(values['dmstats.write']).toEqual({ 'rescue-one': '3', 'rescue-two': '33' });
  expect(values['dmstats.coverage']).toEqual({ 'rescue-one': '1', 'rescue-two': '1' });
  expect(await regionsOn('rescue-one')).toEqual(one);
});

test('makes no region over a device that is pathless, suspended or silent, or a mirror that holds its writes', async () => {
  const over = (name: string, lower: string) =>
    `dmsetup create ${name} --table '0 2048 linear /dev/mapper/${lower} 0';`;
  const paths = (groups: string) => `0 2048 multipath 3 queue_if_no_path queue_mode bio 0 ${groups}`;
  const delay = (ms: number) => `0 2048 delay /dev/mapper/base 0 ${ms}`;
  await guest.sh(`
    ${zero('base') + zero('frozen')}
    dmsetup create r-map --table '${paths('0 0')}'; ${over('r-on-map', 'r-map')}
    dmsetup create r-crypt --table '0 2048 crypt aes-xts-plain64 ${'ab'.repeat(16)}${'cd'.repeat(16)} 0 /dev/mapper/frozen 0'
    dmsetup create slow --table '${delay(600_000)}'; ${over('disk', 'slow') + over('r-on-disk', 'disk')}
    dmsetup create bad --table '0 2048 error'
    dmsetup create r-mirror --table '0 2048 mirror core 2 128 nosync 2 /dev/mapper/base 0 /dev/mapper/bad 0 1 handle_errors'
    dmsetup suspend frozen
    ${inBackground('on-map', read('r-on-map', { count: 1 }))}
    ${inBackground('crypt', write('r-crypt', { count: 1 }))}
    ${inBackground('on-disk', read('r-on-disk', { count: 1 }))}
    ${inBackground('mirror', write('r-mirror', { count: 1 }))}
    until dmsetup status r-mirror | grep -q AD; do :; done
    ${zero('r-sound') + configure('keep r-*')}`);

  await expect.poll(waiting, SOON).toEqual({
    'r-map': 'r-map has no working path',
    'r-on-map': 'r-map has no working path',
    'r-crypt': 'frozen is suspended',
    'r-on-disk': 'disk does not answer',
    'r-mirror': 'r-mirror holds its writes until its failed leg is repaired',
  });
  expect(await regionsOn('r-sound')).toHaveLength(1);
  expect((await guest.run('pcp dmstats doctor')).stdout).not.toMatch(/dmstats create.* r-/);

  const replace = (name: string, table: string) =>
    `dmsetup load ${name} --table '${table}'; ${promptly(`dmsetup resume --noflush --nolockfs ${name}`)}`;
  await guest.sh(`
    ${replace('r-map', paths('1 1 round-robin 0 1 1 /dev/mapper/base 1'))}
    ${replace('r-mirror', '0 2048 linear /dev/mapper/base 0')} ${replace('slow', delay(0))}
    dmsetup resume frozen`);
  for (const io of ['on-map', 'crypt', 'on-disk', 'mirror']) expect(await statusOf(io)).toBe('0\n');
  await expect.poll(async () => Object.keys(await metricAfter('', 'dmstats.read')), SOON).toHaveLength(6);
  await expect.poll(waiting, SOON).toEqual({});
});

test('loses no I/O to a resize, a changed rule or a rule that was gone for a while', async () => {
  const becomes = (form: RegExp) => expect.poll(async () => (await regionsOn('l-grow')).join('\n'), SOON).toMatch(form);
  await guest.sh(zero('l-grow', 20480) + configure('keep l-grow areas=2'));
  await becomes(/^0: 0\+20480 /);
  await guest.sh(write('l-grow', { count: 1000 }) + resize('l-grow', 40960));
  await becomes(/^1: 0\+40960 .*$/);
  await guest.sh(write('l-grow', { count: 100, at: 32000 }) + configure('keep l-grow bounds=1ms'));
  await becomes(/^0: .*histogram:1000000$/);
  await guest.sh(write('l-grow', { count: 10 }) + configure('exclude l-grow'));
  await becomes(/^$/);
  await guest.sh(configure('keep l-grow'));
  await becomes(/^0: /);
  expect(await metricAfter(write('l-grow', { count: 1 }), 'dmstats.write')).toEqual({ 'l-grow': '1111' });
});

test('leaves a region of the length of its device, as earlier releases made it, until the device grows', async () => {
  const made = '0: 0+2048 2048 pcp-dmstats - precise_timestamps';
  await guest.sh(zero('u-first') + configure('keep u-* bounds=none'));
  await expect.poll(() => regionsOn('u-first'), SOON).toHaveLength(1);
  // The agent stands still, or it could give the device a region first.
  const agent = await agentPid();
  await guest.sh(`trap 'kill -CONT ${agent}' EXIT; kill -STOP ${agent}; ${zero('u-old')}
    dmsetup message u-old 0 '@stats_create 0+2048 2048 1 precise_timestamps pcp-dmstats'; ${zero('u-new')}`);
  await expect.poll(() => regionsOn('u-new'), SOON).toHaveLength(1);
  expect(await regionsOn('u-old')).toEqual([made]);
  await guest.sh(resize('u-old', 4096));
  await expect.poll(() => regionsOn('u-old'), SOON).toEqual([expect.stringContaining(`1: 0+${2n ** 54n} `)]);
});

test('keeps the old region when the kernel has no memory for the new one', async () => {
  await guest.sh(zero('m-kept', 65536) + zero('hog', 2 ** 30) + configure('exclude hog\\nkeep m-kept'));
  await expect.poll(() => regionsOn('m-kept'), SOON).toHaveLength(1);
  const before = await regionsOn('m-kept');
  // All regions together may take a quarter of the memory.
  await guest.sh(`
    used() { cat /sys/module/dm_mod/parameters/stats_current_allocated_bytes; }
    dmsetup message hog 0 '@stats_create 0+100000 1 1 histogram:1'
    room=$(( $(awk '/MemTotal/ { print $2 }' /proc/meminfo) * 256 - $(used) - 20000000 ))
    dmsetup message hog 0 "@stats_create 0+$(( room / ($(used) / 100000 + 1) )) 1 1 histogram:1"
    ${configure('exclude hog\\nkeep m-kept areas=65536')}`);
  await expect.poll(waiting, SOON).toEqual({ 'm-kept': 'the kernel answered ENOMEM' });
  expect(await regionsOn('m-kept')).toEqual(before);
  expect(await metricAfter(write('m-kept', { count: 7 }), 'dmstats.write')).toEqual({ 'm-kept': '7' });
});

test("lets a volume be suspended and removed after a fetch, while its pool's metadata is stalled", async () => {
  // Made anew, the pool has none of its metadata in memory.
  const values = await valuesAfter(
    `${thinPool('cold', 8) + thinVolume('cold-a', 'cold', 0, 8) + thinVolume('cold-b', 'cold', 1, 4)}
    ${write('cold-a', { count: 64 }) + write('cold-b', { count: 64 })}
    tables=$(dmsetup table --concise cold cold-a cold-b); dmsetup remove cold-a cold-b cold; dmsetup create --concise "$tables"
    dmsetup suspend --nolockfs cold-meta`,
    'dmthin.vol',
    'dmthin.pool.data.used',
  );
  expect(values).toMatchObject({ 'dmthin.vol.size': { 'cold-a': '8192', 'cold-b': '4096' } });
  expect(values['dmthin.vol.num_mapped_sectors']).toEqual({});
  await guest.sh(promptly('dmsetup suspend --nolockfs cold-a') + promptly('dmsetup remove cold-b'));
  expect(await agentLog()).toContain('cold-a: not asked for its status while cold-meta is suspended');
  const resumed = await metricAfter('dmsetup resume cold-meta cold-a', 'dmthin.vol.num_mapped_sectors');
  expect(resumed).toEqual({ 'cold-a': '512' });
});
