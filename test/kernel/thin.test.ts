import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { outputOf } from '../cli.js';
import {
  disk,
  REFUSES_WRITES,
  region,
  reload,
  removeAllDevices,
  statusOf,
  thinPool,
  thinVolume,
  write,
  zero,
} from './devices.js';
import { guest } from './guest.js';
import { agentPid, instanceIn, labelsOf, metricAfter, valuesAfter } from './pcp.js';

const MIB = 2 ** 20;
const megabytes = (name: string, count: number) => write(name, { count, sectors: 2048 });
const failing = (script: string) => `{ ${script} } 2>/dev/null || true;`;
const poolAfter = async (script: string, name: string) =>
  instanceIn(await valuesAfter(script, 'dmthin.pool'), 'dmthin.pool', name);

beforeAll(() => guest.sh('modprobe -a dm-thin-pool dm-flakey'));
afterAll(removeAllDevices);

test('shows a pool and its volumes as they were made and written', async () => {
  const values = await valuesAfter(
    `${thinPool('pool', 16)} ${thinVolume('used', 'pool', 0, 32)} ${thinVolume('empty', 'pool', 1, 8)} ${megabytes('used', 4)}
    dmsetup message pool 0 set_transaction_id 0 7; dmsetup message pool 0 reserve_metadata_snap`,
    'dmthin',
  );
  const [, metadata, , heldRoot] = await statusOf('pool');
  const usedMetadata = Number(metadata.split('/')[0]);
  const pool = instanceIn(values, 'dmthin.pool', 'pool');
  expect(Number(pool['metadata.percent'])).toBeCloseTo((usedMetadata / 1024) * 100, 6);
  expect(heldRoot).toMatch(/^\d+$/);
  expect(pool).toMatchObject({
    size: '16384',
    transaction_id: '7',
    held_root: heldRoot,
    read_mode: 'rw',
    health: '0',
    discard_passdown: 'discard_passdown',
    no_space_mode: 'queue_if_no_space',
    'metadata.used': `${usedMetadata}`,
    'metadata.total': '1024',
    'metadata.used_bytes': `${usedMetadata * 4096}`,
    'metadata.total_bytes': `${4 * MIB}`,
    'data.used': '64',
    'data.total': '256',
    'data.percent': '25',
    'data.block_size': '65536',
    'data.used_bytes': `${4 * MIB}`,
    'data.total_bytes': `${16 * MIB}`,
    promised_bytes: `${40 * MIB}`,
    overcommit: '2.5',
  });
  expect(instanceIn(values, 'dmthin.vol', 'used')).toEqual({
    size: '32768',
    num_mapped_sectors: '8192',
    highest_mapped_sector: '8191',
  });
  expect(instanceIn(values, 'dmthin.vol', 'empty')).toEqual({ size: '8192', num_mapped_sectors: '0' });
  expect((await labelsOf('dmthin.vol.size')).used).toMatchObject({ pool: 'pool', device_name: 'used' });
});

test('gives capacity the right bytes though only the stock names are logged, whose size would fit sectors too', async () => {
  await guest.sh(`
    ${disk('coarse-meta', 4)} ${disk('coarse-data', 16)}
    dmsetup create coarse --table '0 32768 thin-pool /dev/mapper/coarse-meta /dev/mapper/coarse-data 256 0'
    cd /out; echo 'log mandatory on 1 sec { dmthin.pool.size dmthin.pool.data.used dmthin.pool.data.total }' >coarse.conf
    PCP_DERIVED_CONFIG= $PCP_BINADM_DIR/pmlogger -c coarse.conf -l coarse.log -s 2 coarse; dmsetup remove coarse`);
  const rows = await outputOf('capacity', '-a', join(guest.folder, 'coarse'), '-R', 'coarse', '--format', 'json');
  expect(JSON.parse(rows)).toMatchObject([{ kind: 'thin-data', total_bytes: 16 * MIB }]);
});

test('follows a table that is replaced', async () => {
  const load = (table: string) => `dmsetup load empty --table '${table}'; dmsetup resume empty`;
  expect((await poolAfter(load('0 49152 thin /dev/mapper/pool 1'), 'pool')).promised_bytes).toBe(`${56 * MIB}`);
  expect(await metricAfter(load('0 8 zero'), 'dmthin.vol.size')).toEqual({ used: '32768' });
});

test('commits no metadata', async () => {
  // Each commit writes the superblock. The pool itself commits once a second.
  const commitsWith = (reader: string, first: number) => `
    dmsetup message pool-meta 0 @stats_clear 0; start=$SECONDS
    for ((block = ${first}; block < ${first + 16}; block++)); do
      dd if=/dev/zero of=/dev/mapper/used bs=64k count=1 seek=$block oflag=direct status=none; ${reader} >/dev/null
    done
    echo $((SECONDS - start)) $(dmsetup message pool-meta 0 @stats_print 0 | cut -d' ' -f6);`;
  const output = await guest.sh(
    region('pool-meta', '0+8 /1') + commitsWith('pminfo -f dmthin', 100) + commitsWith('dmsetup status pool', 200),
  );
  const [seconds, byAgent, , byDmsetup] = output.split(/\s+/).map(Number);
  expect(byAgent).toBeLessThanOrEqual(seconds + 2);
  expect(byDmsetup).toBeGreaterThanOrEqual(16);
});

test('shows a full pool', async () => {
  const features = '3 skip_block_zeroing error_if_no_space ignore_discard';
  const script = thinPool('full', 2, features) + thinVolume('greedy', 'full', 0, 8) + failing(megabytes('greedy', 3));
  expect(await poolAfter(script, 'full')).toMatchObject({
    read_mode: 'out_of_data_space',
    no_space_mode: 'error_if_no_space',
    discard_passdown: 'ignore_discard',
    'data.percent': '100',
    health: '1',
  });
});

test('shows a read-only pool', async () => {
  const script = `dmsetup remove greedy full
    dmsetup create full --table '0 4096 thin-pool /dev/mapper/full-meta /dev/mapper/full-data 128 0 2 read_only no_discard_passdown'`;
  expect(await poolAfter(script, 'full')).toMatchObject({
    read_mode: 'ro',
    discard_passdown: 'no_discard_passdown',
    health: '2',
  });
});

const breakPool = (name: string, target: string) => `
  ${thinPool(name, 2)} ${thinVolume(`${name}-volume`, name, 0, 8)} ${reload(`${name}-meta`, target)}
  ${failing(`dmsetup message ${name} 0 create_thin 1;`)}`;

test('shows a pool whose metadata needs a check', async () => {
  const pool = await poolAfter(breakPool('doubtful', REFUSES_WRITES), 'doubtful');
  expect(await statusOf('doubtful')).toContain('needs_check');
  expect(pool).toMatchObject({ read_mode: 'ro', health: '3', 'data.total': '32' });
});

test('shows a failed pool, and invents no usage for it', async () => {
  const values = await valuesAfter(breakPool('failed', 'error'), 'dmthin');
  expect(await statusOf('failed')).toEqual(['Fail']);
  expect(instanceIn(values, 'dmthin.pool', 'failed')).toEqual({
    size: '2048',
    read_mode: 'fail',
    health: '4',
    'data.block_size': '65536',
    promised_bytes: `${8 * MIB}`,
  });
  expect(instanceIn(values, 'dmthin.vol', 'failed-volume')).toEqual({ size: '8192' });
  expect((await labelsOf('dmthin.vol.size'))['failed-volume']).toMatchObject({ pool: 'failed' });
});

test('loses only the values of a pool that hangs, with no pile of threads, until it is resumed', async () => {
  const volumes = Array.from({ length: 12 }, (_, id) => thinVolume(`stuck${id}`, 'hung', id, 8)).join('');
  const pid = await agentPid();
  const threads = async () => Number(await guest.sh(`ls /proc/${pid}/task | wc -l`));
  const metrics = ['dmthin.pool.health', 'dmthin.vol.size', 'dmthin.vol.num_mapped_sectors', 'dmstats.read'];
  const before = await valuesAfter(thinPool('hung', 8) + volumes + zero('bystander') + region('bystander'), ...metrics);
  const threadsBefore = await threads();

  await guest.sh(`
    dmsetup suspend hung-meta
    { ${megabytes('stuck0', 1)} } >/dev/null 2>&1 &
    until ! timeout 3 sh -c 'dmsetup status --noflush hung >/dev/null 2>&1 & wait'; do :; done`);
  for (let fetch = 0; fetch < 8; fetch++) {
    const during = await valuesAfter('', ...metrics);
    expect(during['dmstats.read']).toEqual(before['dmstats.read']);
    expect(during['dmthin.pool.health']).toEqual({ ...before['dmthin.pool.health'], hung: undefined });
    expect(during['dmthin.vol.size']).toEqual(before['dmthin.vol.size']);
    expect(Object.keys(during['dmthin.vol.num_mapped_sectors']).sort()).toEqual(['doubtful-volume', 'used']);
  }
  // The addon keeps up to six idle threads, and none waits in the kernel.
  expect(await threads()).toBeLessThanOrEqual(threadsBefore + 6);
  expect(await guest.sh(`ps -L -o stat= -p ${pid}`)).not.toContain('D');

  await guest.sh('dmsetup resume hung-meta');
  before['dmthin.vol.num_mapped_sectors'].stuck0 = '2048';
  await expect.poll(() => valuesAfter('', ...metrics), { timeout: 30_000 }).toEqual(before);
  expect(await agentPid()).toBe(pid);
});
