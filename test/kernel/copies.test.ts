import { afterAll, beforeAll, expect, test } from 'vitest';
import { disk, reload, removeAllDevices, statusOf, write, zero } from './devices.js';
import { guest } from './guest.js';
import { instanceIn, valuesAfter } from './pcp.js';

const after = (root: string) => async (script: string, name: string) =>
  instanceIn(await valuesAfter(script, root), root, name);
const [snapshotAfter, raidAfter] = [after('dmsnapshot'), after('dmraid')];
const until = (name: string, words: string) => `until dmsetup status ${name} | grep -q '${words}'; do sleep 0.2; done;`;

beforeAll(() => guest.sh('modprobe -a dm-snapshot dm-raid raid1 dm-mirror dm-log'));
afterAll(removeAllDevices);

test.each([
  ['P', 'invalid'],
  ['PO', 'overflow'],
])('shows a snapshot of kind %s filling up, and then as %s', async (kind, state) => {
  const script = `${disk(`origin${kind}`, 8)} ${disk(`store${kind}`, 1)}
    dmsetup create ${state} --table '0 16384 snapshot /dev/mapper/origin${kind} /dev/mapper/store${kind} ${kind} 8'
    ${write(state, { count: 62 })}`;
  // A header and one chunk of metadata come on top.
  expect(await snapshotAfter(script, state)).toEqual({
    size_bytes: '8388608',
    writable: '1',
    used_bytes: `${64 * 4096}`,
    total_bytes: '1048576',
    metadata_bytes: '8192',
    percent: '25',
    autoextends: '0',
    valid: '1',
    state: 'active',
  });
  expect(await snapshotAfter(`{ ${write(state, { count: 2, sectors: 2048 })} } || true`, state)).toEqual({
    size_bytes: '8388608',
    valid: '0',
    state,
  });
});

const legs = (name: string) => disk(`${name}0`, 8) + disk(`${name}1`, 8);

test('shows a raid array before and after its sync, its mismatches, and a failed leg', async () => {
  // The sync stands still at a suspended device in the second half of a leg.
  const syncing = await raidAfter(
    `${legs('meta')} ${disk('leg0', 8)} ${disk('front', 4)} ${disk('back', 4)}
    printf '0 8192 linear /dev/mapper/front 0\\n8192 8192 linear /dev/mapper/back 0' | dmsetup create leg1
    dmsetup suspend back
    dmsetup create array --table '0 16384 raid raid1 3 0 region_size 1024 2 '"$(echo /dev/mapper/{meta0,leg0,meta1,leg1})"; sleep 1`,
    'array',
  );
  const [, , , progress] = await statusOf('array');
  expect(syncing).toMatchObject({
    level: 'raid1',
    'legs.total': '2',
    'legs.failed': '0',
    'legs.health': 'aa',
    'sync.action': 'resync',
    rebuilding: '0',
  });
  expect(Number(syncing['sync.percent'])).toBeCloseTo((parseInt(progress) / 16384) * 100, 6);

  const scrubbed = await raidAfter(
    `dmsetup resume back; ${until('array', 'AA .* idle')}
    dd if=/dev/urandom of=/dev/mapper/leg1 bs=64k seek=64 count=1 oflag=direct status=none
    dmsetup message array 0 check; ${until('array', 'idle [1-9]')}`,
    'array',
  );
  expect(scrubbed).toMatchObject({
    mismatches: (await statusOf('array'))[5],
    'sync.percent': '100',
    'legs.health': 'AA',
  });

  const degraded = await raidAfter(reload('leg1', 'error') + write('array', { count: 1 }), 'array');
  expect(degraded).toMatchObject({ 'legs.failed': '1', 'legs.health': 'AD', log_failed: '0', rebuilding: '0' });
});

test('shows a mirror, and its failed leg', async () => {
  const table = '0 16384 mirror core 1 1024 2 /dev/mapper/side0 0 /dev/mapper/side1 0';
  expect(
    await raidAfter(`${legs('side')} dmsetup create twin --table '${table}'; ${until('twin', '16/16')}`, 'twin'),
  ).toEqual({
    level: 'mirror',
    counted_twice: '0',
    'legs.total': '2',
    'legs.failed': '0',
    'legs.health': 'AA',
    log_failed: '0',
    'sync.percent': '100',
    'sync.action': 'idle',
    rebuilding: '0',
  });
  expect(await raidAfter(reload('side1', 'error') + write('twin', { count: 1 }), 'twin')).toMatchObject({
    'legs.failed': '1',
    'legs.health': 'AD',
  });
});

test('takes the sync of a mirror for a rebuild only where LVM fills a further leg', async () => {
  // The sync stands still at a suspended device in the second half of a leg.
  const mirror = (name: string, leg: string) =>
    `dmsetup create ${name} --table '0 16384 mirror core 1 1024 2 /dev/mapper/${leg} 0 /dev/mapper/late 0';`;
  const values = await valuesAfter(
    `${zero('early', 16384)} ${zero('vg-grown_mimagetmp_2', 16384)} ${zero('held', 8192)}
    printf '0 8192 zero\\n8192 8192 linear /dev/mapper/held 0' | dmsetup create late; dmsetup suspend held
    ${mirror('vg-new', 'early')} ${mirror('vg-grown', 'vg-grown_mimagetmp_2')}`,
    'dmraid.rebuilding',
  );
  expect(values['dmraid.rebuilding']).toMatchObject({ 'vg-new': '0', 'vg-grown': '1' });
  expect(await raidAfter(`dmsetup resume held; ${until('vg-grown', '16/16')}`, 'vg-grown')).toMatchObject({
    rebuilding: '0',
  });
});
