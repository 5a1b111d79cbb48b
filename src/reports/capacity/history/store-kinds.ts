import { warn } from '../../output/print.js';
import type { Store, UsagePoint } from '../findings.js';

export interface Reading {
  readonly time: number;
  readonly value: number;
}

/** What is known of one instance. Metrics go by their names without the family's prefix. */
export interface Readings {
  readonly name: string;
  /** The last value of each metric. Derived values are cached here too, under names that contain a space. */
  readonly last: Map<string, Reading>;
  /** The metrics that the source has. */
  readonly available: ReadonlySet<string>;
  /** Whether the last value of a metric came with this label. Slow. */
  readonly hasLabel: (metric: string, label: string) => boolean;
}

export interface StoreKind {
  readonly kind: Store['kind'];
  readonly usage: (readings: Readings) => UsagePoint | undefined;
  readonly promised?: (readings: Readings) => number | undefined;
  /** Called after stale values have been removed from `last`. */
  readonly fault: (readings: Readings) => string | undefined;
}

/** Metrics with one indom. */
export interface StoreFamily {
  readonly prefix: string;
  /** The metrics that are logged in every sample while the instance exists. */
  readonly levels: readonly string[];
  /** The discrete metrics, which may be logged only once. */
  readonly sizes: readonly string[];
  readonly kinds: readonly StoreKind[];
  /** Whether its stores are long-lived, and so are followed across a rename. */
  readonly isLongLived?: boolean;
  /** Whether an instance has values from its table only, and none from its status. */
  readonly isUnread?: (readings: Readings) => boolean;
}

const KBYTE = 1024;
const SECTOR = 512;
const METADATA_BLOCK = 4096;
const SMALLEST_DATA_BLOCK = 64 * KBYTE;
const HEALTH = [undefined, 'out of data space', 'read-only', 'metadata needs a check', 'failed'];

function valueOf({ last }: Readings, metric: string, unit = 1): number | undefined {
  const reading = last.get(metric);
  return reading && reading.value * unit;
}

function scaled({ last }: Readings, metric: string, unit: number | undefined): Reading | undefined {
  const reading = last.get(metric);
  return reading && unit ? { time: reading.time, value: reading.value * unit } : undefined;
}

function newer(one: Reading | undefined, other: Reading | undefined): Reading | undefined {
  return other && (!one || other.time > one.time) ? other : one;
}

function pointOf(used: Reading | undefined, total: Reading | undefined): UsagePoint | undefined {
  return used && total?.value ? { time: used.time, usedBytes: used.value, totalBytes: total.value } : undefined;
}

type SpaceMetrics = Readonly<Record<'usedBytes' | 'used' | 'percent' | 'totalBytes' | 'total' | 'size', string>>;

function spaceMetrics(part: string): SpaceMetrics {
  const [used, total] = [`${part}used`, `${part}total`];
  const inBytes = { usedBytes: `${used}_bytes`, totalBytes: `${total}_bytes` };
  return { used, total, ...inBytes, percent: `${part}percent`, size: `${part} size` };
}

const [DATA, METADATA] = [spaceMetrics('data.'), spaceMetrics('metadata.')];
const [CACHE, WHOLE] = [spaceMetrics('cache.'), spaceMetrics('')];

/** The usage from the metrics in bytes, or else from those in blocks. */
function spaceOf(readings: Readings, metrics: SpaceMetrics, blockBytes?: number): UsagePoint | undefined {
  const { last } = readings;
  const used = newer(last.get(metrics.usedBytes), scaled(readings, metrics.used, blockBytes));
  const percent = last.get(metrics.percent);
  // Deriving the size from the percent reveals an extension, even if the size was logged only once.
  if (used && percent?.value && percent.time === used.time) {
    last.set(metrics.size, { time: used.time, value: Math.round((used.value * 100) / percent.value) });
  }
  const total = newer(last.get(metrics.totalBytes), scaled(readings, metrics.total, blockBytes));
  return pointOf(used, newer(total, last.get(metrics.size)));
}

function inferDataBlock(readings: Readings): number | undefined {
  const { name, last, available } = readings;
  const blocks = valueOf(readings, 'data.total');
  if (!blocks) return undefined;
  if (last.has('data.total_bytes')) return valueOf(readings, 'data.total_bytes', 1 / blocks);
  if (last.has('size')) {
    // The stock agent gives sectors, and ours Kbytes. Only ours has the other metrics and the labels.
    const each = Math.floor(valueOf(readings, 'size')! / blocks);
    const isOurs =
      (each * SECTOR) % SMALLEST_DATA_BLOCK !== 0 ||
      ['health', 'promised_bytes', 'data.percent', 'data.used_bytes'].some((metric) => last.has(metric)) ||
      readings.hasLabel('size', 'device_number');
    return each * (isOurs ? KBYTE : SECTOR);
  }
  if (['size', 'data.block_size', 'data.total_bytes'].some((metric) => available.has(metric))) return undefined;
  warn(`no size was recorded for ${name}: its bytes assume blocks of 64 KiB, but its percent and days are right`);
  return SMALLEST_DATA_BLOCK;
}

function dataBlockOf(readings: Readings): number | undefined {
  const known = valueOf(readings, 'data.block_size') ?? valueOf(readings, 'data block');
  if (known) return known;
  // Cached, because after an extension the size and the block count may come from different records.
  const value = inferDataBlock(readings);
  if (value) readings.last.set('data block', { time: 0, value: Math.round(value) });
  return valueOf(readings, 'data block');
}

function healthOf(readings: Readings, least = 1): string | undefined {
  const health = valueOf(readings, 'health') ?? 0;
  return health >= least ? (HEALTH[health] ?? 'failed') : undefined;
}

function cachedBytes(readings: Readings): number | undefined {
  // The stock agent gives sizes in sectors, and is recognised by a metadata block size of 8 and not 4096.
  const block = valueOf(readings, 'metadata.block_size') ?? (readings.last.has('health') ? METADATA_BLOCK : undefined);
  return block && valueOf(readings, 'size', block < METADATA_BLOCK ? SECTOR : KBYTE);
}

// A sample cannot hold the mode, which is a string, so it is inferred: only a normal volume reports its usage.
function vdoFault(readings: Readings): string | undefined {
  const { last, available } = readings;
  if (!available.has('used') || last.has('used') || !last.has('capacity')) return undefined;
  const isRecovering = valueOf(readings, 'in_recovery_mode');
  return isRecovering === undefined ? 'read-only or recovering' : isRecovering ? undefined : 'read-only';
}

export const STORE_FAMILIES: readonly StoreFamily[] = [
  {
    prefix: 'dmthin.pool',
    isLongLived: true,
    isUnread: ({ last }) => !['health', 'data.used', 'data.used_bytes'].some((metric) => last.has(metric)),
    levels: [
      ...['data', 'metadata'].flatMap((part) => [`${part}.used`, `${part}.used_bytes`, `${part}.percent`]),
      'promised_bytes',
      'health',
    ],
    sizes: ['size', 'data.block_size', 'data.total', 'data.total_bytes', 'metadata.total', 'metadata.total_bytes'],
    kinds: [
      {
        kind: 'thin-data',
        usage: (pool) => spaceOf(pool, DATA, dataBlockOf(pool)),
        promised: (pool) => valueOf(pool, 'promised_bytes'),
        fault: healthOf,
      },
      {
        kind: 'thin-metadata',
        usage: (pool) => spaceOf(pool, METADATA, METADATA_BLOCK),
        fault: (pool) => healthOf(pool, 2),
      },
    ],
  },
  {
    prefix: 'vdo.dev',
    isLongLived: true,
    levels: ['used', 'capacity', 'logical_capacity', 'in_recovery_mode'],
    sizes: [],
    kinds: [
      {
        kind: 'vdo',
        usage: (volume) => pointOf(scaled(volume, 'used', KBYTE), scaled(volume, 'capacity', KBYTE)),
        promised: (volume) => valueOf(volume, 'logical_capacity', KBYTE),
        fault: vdoFault,
      },
    ],
  },
  {
    prefix: 'dmcache',
    isUnread: ({ last }) => !last.has('health') && !last.has('cache.used'),
    levels: ['cache.used', 'health'],
    sizes: ['cache.total', 'size', 'metadata.block_size'],
    kinds: [{ kind: 'cache', usage: (cache) => spaceOf(cache, CACHE, KBYTE), promised: cachedBytes, fault: healthOf }],
  },
  {
    prefix: 'dmwritecache',
    levels: ['used_bytes', 'failed'],
    sizes: ['total_bytes'],
    kinds: [
      {
        kind: 'writecache',
        usage: (cache) => spaceOf(cache, WHOLE),
        fault: (cache) => (valueOf(cache, 'failed') ? 'failed' : undefined),
      },
    ],
  },
  {
    prefix: 'dmsnapshot',
    levels: ['used_bytes', 'percent', 'valid'],
    sizes: ['total_bytes', 'size_bytes'],
    kinds: [
      {
        kind: 'snapshot',
        usage: (snapshot) => spaceOf(snapshot, WHOLE),
        promised: (snapshot) => valueOf(snapshot, 'size_bytes'),
        fault: (snapshot) => (valueOf(snapshot, 'valid') === 0 ? 'invalid' : undefined),
      },
    ],
  },
];
