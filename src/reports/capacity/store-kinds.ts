import { warn } from '../output.js';
import type { Store, UsagePoint } from './findings.js';

export interface Reading {
  readonly time: number;
  readonly value: number;
}

/** What is known of one instance. Metrics go by their names without the family's prefix. */
export interface Readings {
  readonly name: string;
  /** The last value of each metric. A kind may keep what it has worked out here, under a name with a space. */
  readonly last: Map<string, Reading>;
  /** The metrics that the source has. */
  readonly offered: ReadonlySet<string>;
  /** Whether the last value of a metric came with this label. Slow. */
  readonly hasLabel: (metric: string, label: string) => boolean;
}

export interface StoreKind {
  readonly kind: Store['kind'];
  readonly usage: (readings: Readings) => UsagePoint | undefined;
  readonly promised?: (readings: Readings) => number | undefined;
  /** `last` has no stale levels by then. */
  readonly fault: (readings: Readings) => string | undefined;
}

/** Metrics with one indom. */
export interface StoreFamily {
  readonly prefix: string;
  /** Logged again and again, for as long as the instance is there. */
  readonly levels: readonly string[];
  /** Discrete, and so perhaps logged only once. */
  readonly sizes: readonly string[];
  readonly kinds: readonly StoreKind[];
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

function newest(...readings: (Reading | undefined)[]): Reading | undefined {
  return readings.reduce((best, each) => (each && (!best || each.time > best.time) ? each : best));
}

function pointOf(used: Reading | undefined, total: Reading | undefined): UsagePoint | undefined {
  return used && total?.value ? { time: used.time, usedBytes: used.value, totalBytes: total.value } : undefined;
}

/** From `part`'s metrics in bytes, or else those in blocks. */
function spaceOf(readings: Readings, part: string, blockBytes?: number): UsagePoint | undefined {
  const { last } = readings;
  const used = newest(last.get(`${part}used_bytes`), scaled(readings, `${part}used`, blockBytes));
  const percent = last.get(`${part}percent`);
  // This shows an extension where the size was logged only once.
  if (used && percent?.value && percent.time === used.time) {
    last.set(`${part} size`, { time: used.time, value: Math.round((used.value * 100) / percent.value) });
  }
  const inBlocks = scaled(readings, `${part}total`, blockBytes);
  return pointOf(used, newest(last.get(`${part}total_bytes`), inBlocks, last.get(`${part} size`)));
}

function inferDataBlock(readings: Readings): number | undefined {
  const { name, last, offered } = readings;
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
  if (['size', 'data.block_size', 'data.total_bytes'].some((metric) => offered.has(metric))) return undefined;
  warn(`no size was recorded for ${name}: its bytes assume blocks of 64 KiB, but its percent and days are right`);
  return SMALLEST_DATA_BLOCK;
}

function dataBlockOf(readings: Readings): number | undefined {
  const known = valueOf(readings, 'data.block_size') ?? valueOf(readings, 'data block');
  if (known) return known;
  // Worked out once: after an extension, the sizes may be of different ages.
  const value = inferDataBlock(readings);
  if (value) readings.last.set('data block', { time: 0, value: Math.round(value) });
  return valueOf(readings, 'data block');
}

function healthOf(readings: Readings, least = 1): string | undefined {
  const health = valueOf(readings, 'health') ?? 0;
  return health >= least ? (HEALTH[health] ?? 'failed') : undefined;
}

function cachedBytes(readings: Readings): number | undefined {
  // The stock agent gives sizes in sectors, which shows in a metadata block of 8 and not 4096.
  const block = valueOf(readings, 'metadata.block_size') ?? (readings.last.has('health') ? METADATA_BLOCK : undefined);
  return block && valueOf(readings, 'size', block < METADATA_BLOCK ? SECTOR : KBYTE);
}

// The mode is a string, which a sample cannot hold. But only a volume in normal mode tells its usage.
function vdoFault(readings: Readings): string | undefined {
  const { last, offered } = readings;
  if (!offered.has('used') || last.has('used') || !last.has('capacity')) return undefined;
  const isRecovering = valueOf(readings, 'in_recovery_mode');
  return isRecovering === undefined ? 'read-only or recovering' : isRecovering ? undefined : 'read-only';
}

export const STORE_FAMILIES: readonly StoreFamily[] = [
  {
    prefix: 'dmthin.pool',
    levels: [
      ...['data', 'metadata'].flatMap((part) => [`${part}.used`, `${part}.used_bytes`, `${part}.percent`]),
      'promised_bytes',
      'health',
    ],
    sizes: ['size', 'data.block_size', 'data.total', 'data.total_bytes', 'metadata.total', 'metadata.total_bytes'],
    kinds: [
      {
        kind: 'thin-data',
        usage: (pool) => spaceOf(pool, 'data.', dataBlockOf(pool)),
        promised: (pool) => valueOf(pool, 'promised_bytes'),
        fault: healthOf,
      },
      {
        kind: 'thin-metadata',
        usage: (pool) => spaceOf(pool, 'metadata.', METADATA_BLOCK),
        fault: (pool) => healthOf(pool, 2),
      },
    ],
  },
  {
    prefix: 'vdo.dev',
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
    levels: ['cache.used', 'health'],
    sizes: ['cache.total', 'size', 'metadata.block_size'],
    kinds: [
      { kind: 'cache', usage: (cache) => spaceOf(cache, 'cache.', KBYTE), promised: cachedBytes, fault: healthOf },
    ],
  },
  {
    prefix: 'dmwritecache',
    levels: ['used_bytes', 'failed'],
    sizes: ['total_bytes'],
    kinds: [
      {
        kind: 'writecache',
        usage: (cache) => spaceOf(cache, ''),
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
        usage: (snapshot) => spaceOf(snapshot, ''),
        promised: (snapshot) => valueOf(snapshot, 'size_bytes'),
        fault: (snapshot) => (valueOf(snapshot, 'valid') === 0 ? 'invalid' : undefined),
      },
    ],
  },
];
