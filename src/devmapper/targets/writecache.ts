import type { Device } from '../devices.js';
import { ParseError } from '../faults.js';
import type { TargetKind } from './read/reader.js';
import { soleTarget } from './read/status-line.js';

/** In the order of the status. */
const STATISTICS = [
  'reads',
  'readHits',
  'writes',
  'uncommittedWriteHits',
  'committedWriteHits',
  'writesAround',
  'writesAllocated',
  'writesBlocked',
  'flushes',
  'discards',
] as const;

export type WritecacheStatistics = Readonly<Record<(typeof STATISTICS)[number], bigint>>;

interface Usage {
  readonly totalBytes: bigint;
  readonly usedBytes: bigint;
  readonly writebackBytes: bigint;
  readonly blockBytes: bigint;
  /** Undefined before Linux 5.15. */
  readonly statistics: WritecacheStatistics | undefined;
}

/** A failed writecache takes no more writes, but still reports its usage. */
export type WritecacheStatus = Usage &
  ({ readonly state: 'working' } | { readonly state: 'failed'; readonly error: number });

export interface Writecache {
  readonly device: Device;
  readonly status: WritecacheStatus;
}

function statisticsOf(status: string): WritecacheStatistics | undefined {
  const words = status.split(' ').slice(4, 4 + STATISTICS.length);
  if (words.length < STATISTICS.length || !words.every((word) => /^\d{1,19}$/.test(word))) return undefined;
  return Object.fromEntries(STATISTICS.map((name, index) => [name, BigInt(words[index]!)])) as WritecacheStatistics;
}

export function parseWritecache(table: string, status: string): WritecacheStatus {
  const blockBytes = /^[ps] \S+ \S+ (\d{1,9})( |$)/.exec(table)?.[1];
  if (blockBytes === undefined) throw new ParseError('table of a writecache', table);
  const fields = /^(-?\d+) (\d{1,19}) (\d{1,19}) (\d{1,19})(?: |$)/.exec(status)?.slice(1).map(BigInt);
  const [error, total = 0n, free = 0n, writeback = 0n] = fields ?? [];
  if (!fields || free > total) throw new ParseError('status of a writecache', status);
  const block = BigInt(blockBytes);
  const usage = {
    totalBytes: total * block,
    usedBytes: (total - free) * block,
    writebackBytes: writeback * block,
    blockBytes: block,
    statistics: statisticsOf(status),
  };
  return error === 0n ? { state: 'working', ...usage } : { state: 'failed', error: Number(error), ...usage };
}

export const writecaches: TargetKind<Writecache> = {
  types: ['writecache'],
  commands: ['status'],
  parse: ([reply], { device, targets }) => {
    const target = soleTarget(reply!, 'writecache');
    const table = targets.find(({ type }) => type === 'writecache')!;
    return target && { device, status: parseWritecache(table.parameters, target.parameters) };
  },
};
