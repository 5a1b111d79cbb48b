import { afterAll, beforeAll, expect, test } from 'vitest';
import { disk, read, REFUSES_WRITES, reload, removeAllDevices, statusOf, write } from './devices.js';
import { guest } from './guest.js';
import { instanceIn, valuesAfter } from './pcp.js';

const cache = (name: string, features: string) => `
  ${disk(`${name}-meta`, 4)} ${disk(`${name}-fast`, 8)} ${disk(`${name}-slow`, 32)}
  dmsetup create ${name} --table '0 65536 cache /dev/mapper/${name}-meta /dev/mapper/${name}-fast /dev/mapper/${name}-slow 128 ${features} smq 0';`;
const cacheAfter = async (script: string, name: string) =>
  instanceIn(await valuesAfter(script, 'dmcache'), 'dmcache', name);

beforeAll(() => guest.sh('modprobe -a dm-cache dm-cache-smq dm-writecache dm-flakey'));
afterAll(removeAllDevices);

test('shows a cache with two feature words as dmsetup does, in the units of the descriptors', async () => {
  // Suspended, so that its blocks stand still between the two readings.
  const values = await cacheAfter(
    `${cache('hot', '2 metadata2 writeback')} ${write('hot', { count: 10, sectors: 128 })} ${read('hot', { count: 30 })}
    ${write('hot', { count: 5 })} dmsetup suspend hot`,
    'hot',
  );
  const [, metadata, , blocks, readHits, readMisses, writeHits, writeMisses, demotions, promotions, dirty] =
    await statusOf('hot');
  await guest.sh('dmsetup resume hot');
  expect(Number(readHits) + Number(readMisses)).toBeGreaterThanOrEqual(30);
  expect(values).toEqual({
    size: '32768',
    'metadata.block_size': '4096',
    'metadata.used': `${parseInt(metadata) * 4}`,
    'metadata.total': '4096',
    'cache.block_size': '65536',
    'cache.used': `${parseInt(blocks) * 64}`,
    'cache.total': '8192',
    dirty: `${Number(dirty) * 64}`,
    read_hits: readHits,
    read_misses: readMisses,
    write_hits: writeHits,
    write_misses: writeMisses,
    demotions,
    promotions,
    io_mode: 'writeback',
    io_mode_code: '0',
    health: '0',
    policy: 'smq',
  });
});

test('keeps the size of a cache that cannot answer, and gives it no health', async () => {
  const values = await cacheAfter('dmsetup suspend --noflush hot-meta', 'hot');
  await guest.sh('dmsetup resume hot-meta');
  expect(values).toEqual({ size: '32768', 'cache.block_size': '65536' });
  const clean = "dmsetup table hot | sed 's/ smq / cleaner /' | dmsetup load hot; dmsetup resume hot";
  expect(await cacheAfter(clean, 'hot')).toMatchObject({ health: '0', policy: 'cleaner' });
});

test.each([
  ['writethrough', '1'],
  ['passthrough', '2'],
])('shows the mode %s', async (mode, code) => {
  expect(await cacheAfter(cache(mode, `2 ${mode} no_discard_passdown`), mode)).toMatchObject({
    io_mode: mode,
    io_mode_code: code,
  });
});

const breakCache = (name: string, target: string) => `
  ${cache(name, '1 writeback')} ${reload(`${name}-meta`, target)} dmsetup suspend ${name}; dmsetup resume ${name} || true`;

test('shows a cache whose metadata cannot be written', async () => {
  const values = await cacheAfter(breakCache('unwritable', REFUSES_WRITES), 'unwritable');
  expect((await statusOf('unwritable')).slice(-2)).toEqual(['ro', 'needs_check']);
  expect(values).toMatchObject({ health: '3', io_mode: 'writeback' });
});

test('shows a failed cache, and invents no usage for it', async () => {
  const values = await cacheAfter(breakCache('broken', 'error'), 'broken');
  expect(await statusOf('broken')).toEqual(['Fail']);
  expect(values).toEqual({ size: '32768', health: '4' });
});

test('shows how much a writecache holds, and its hits', async () => {
  const values = await valuesAfter(
    `${disk('buffer', 8)} ${disk('store', 32)}
    dmsetup create buffered --table '0 65536 writecache s /dev/mapper/store /dev/mapper/buffer 4096 2 autocommit_time 600000'
    ${write('buffered', { count: 100 })} ${write('buffered', { count: 7 })} ${read('buffered', { count: 30, at: 640 })}`,
    'dmwritecache',
  );
  const status = await statusOf('buffered');
  const blocks = Number(status[1]);
  const { percent, ...exact } = instanceIn(values, 'dmwritecache', 'buffered');
  expect(exact).toEqual({
    used_bytes: '409600',
    total_bytes: `${blocks * 4096}`,
    writeback_bytes: '0',
    failed: '0',
    block_size: '4096',
    reads: '30',
    read_hits: '20',
    writes: '107',
    write_hits: '7',
    write_hits_committed: '0',
    writes_allocated: '100',
    writes_around: '0',
    writes_blocked: '0',
    flushes: status[12],
    discards: '0',
  });
  expect(Number(percent)).toBeCloseTo((100 / blocks) * 100, 6);
});
