import { caches, IO_MODES, type Cache, type CacheCount, type WorkingCache } from '../../../devmapper/targets/cache.js';
import { counter, family, fixed, gauge, text, type Family, type Metric } from '../../../pmda/index.js';
import { HEALTH_SCALE, healthOf } from './health.js';
import { bytes, kilobytes } from './quantities.js';
import { deviceIndom, rowsOf } from './reading.js';

/** A value that only a working cache has. */
function working<Value>(value: (status: WorkingCache) => Value): (cache: Cache) => Value | undefined {
  return ({ status }) => (status.state === 'working' ? value(status) : undefined);
}

function metadata(blocks: CacheCount): (cache: Cache) => bigint | undefined {
  return working((status) => kilobytes(status[blocks] * status.metadataBlockSectors));
}

function data(blocks: CacheCount): (cache: Cache) => bigint | undefined {
  return working((status) => kilobytes(status[blocks] * status.blockSectors));
}

function events(item: number, help: string, field: CacheCount): Metric<Cache> {
  return counter(
    item,
    'count',
    help,
    working((status) => status[field]),
    {
      type: 'u32',
      details: "The kernel's own count, which has 32 bits and wraps.",
    },
  );
}

function modeOf({ status }: Cache): WorkingCache['ioMode'] {
  return status.state === 'working' ? status.ioMode : undefined;
}

function modeCode(cache: Cache): number | undefined {
  const mode = modeOf(cache);
  return mode && IO_MODES.indexOf(mode);
}

function blockBytes({ status }: Cache): bigint | undefined {
  return status.state === 'failed' ? undefined : bytes(status.blockSectors);
}

export const cacheFamily: Family = family<Cache>({
  name: 'dmcache',
  cluster: 0,
  read: rowsOf(caches),
  indom: deviceIndom(
    0,
    'Devices cached by dm-cache',
    'A failed cache has only its size and health, and one that does not answer only its size and block size.',
  ),
  metrics: {
    'dmcache.size': fixed(0, 'Kbyte', 'Size of each cached device', (cache) => kilobytes(cache.sectors), {
      details: 'The size that its users see. That of the fast device is dmcache.cache.total.',
    }),
    'dmcache.metadata.block_size': fixed(
      1,
      'byte',
      'Size of a metadata block',
      working((status) => bytes(status.metadataBlockSectors)),
      {
        type: 'u32',
        details: 'The kernel fixes it at 4 KiB.',
      },
    ),
    'dmcache.metadata.used': gauge(2, 'Kbyte', 'Metadata space in use', metadata('usedMetadataBlocks'), {
      details: 'It depends on the number of cache blocks far more than on how many are in use.',
    }),
    'dmcache.metadata.total': fixed(3, 'Kbyte', 'Metadata space of each cache', metadata('totalMetadataBlocks'), {
      details: 'The usable part of the metadata device.',
    }),
    'dmcache.cache.block_size': gauge(4, 'byte', 'Size of a cache block', blockBytes, {
      type: 'u32',
      details: 'The unit of promotion and demotion, which LVM calls the chunk size.',
    }),
    'dmcache.cache.used': gauge(5, 'Kbyte', 'Cache space in use', data('usedBlocks'), {
      details: 'A cache that has warmed up is normally full.',
    }),
    'dmcache.cache.total': fixed(6, 'Kbyte', 'Cache space of each cache', data('totalBlocks'), {
      details: 'The whole blocks of the fast device.',
    }),
    'dmcache.read_hits': events(7, 'Reads that found their block in the cache', 'readHits'),
    'dmcache.read_misses': events(8, 'Reads that went to the slow device', 'readMisses'),
    'dmcache.write_hits': events(9, 'Writes that found their block in the cache', 'writeHits'),
    'dmcache.write_misses': events(10, 'Writes that went to the slow device', 'writeMisses'),
    'dmcache.demotions': events(11, 'Blocks dropped from the cache', 'demotions'),
    'dmcache.promotions': events(12, 'Blocks copied into the cache', 'promotions'),
    'dmcache.dirty': gauge(13, 'Kbyte', 'Cached data that the slow device lacks', data('dirtyBlocks'), {
      type: 'u32',
      details: 'Losing the fast device would lose this much. From 4 TiB on it does not fit, and has no value.',
    }),
    'dmcache.io_mode_code': fixed(14, 'none', 'Mode of each cache, as a number', modeCode, {
      type: 'u32',
      details: '0 is writeback, 1 writethrough and 2 passthrough.',
    }),
    'dmcache.io_mode': text(15, 'Mode of each cache', modeOf, {
      semantics: 'discrete',
      units: 'count',
      details: 'writeback, writethrough or passthrough.',
    }),
    'dmcache.health': gauge(0, 'none', 'Health of each cache, 0 when sound', ({ status }) => healthOf(status), {
      cluster: 73,
      type: 'u32',
      details: `${HEALTH_SCALE} A cache is never at 1. One that does not answer has no value.`,
    }),
    'dmcache.policy': text(
      1,
      'Policy of each cache',
      working((status) => status.policy),
      {
        cluster: 73,
        details: 'Such as smq. Under "cleaner" the cache writes its dirty blocks back and takes no new ones.',
      },
    ),
  },
});
