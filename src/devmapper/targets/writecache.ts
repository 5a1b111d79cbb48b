import type { Device } from '../devices.js';
import { NotUnderstood } from '../faults.js';
import type { TargetKind } from './reader.js';
import { soleTarget } from './status.js';

export interface WritecacheStatus {
  readonly hasFailed: boolean;
  readonly totalBytes: bigint;
  readonly usedBytes: bigint;
  readonly writebackBytes: bigint;
}

export interface Writecache extends WritecacheStatus {
  readonly device: Device;
}

export function parseWritecache(table: string, status: string): WritecacheStatus {
  const blockBytes = /^[ps] \S+ \S+ (\d{1,9})( |$)/.exec(table)?.[1];
  if (blockBytes === undefined) throw new NotUnderstood('table of a writecache', table);
  const fields = /^(-?\d+) (\d{1,19}) (\d{1,19}) (\d{1,19})(?: \d+)*$/.exec(status)?.slice(1).map(BigInt);
  const [error, total = 0n, free = 0n, writeback = 0n] = fields ?? [];
  if (!fields || free > total) throw new NotUnderstood('status of a writecache', status);
  const block = BigInt(blockBytes);
  return {
    hasFailed: error !== 0n,
    totalBytes: total * block,
    usedBytes: (total - free) * block,
    writebackBytes: writeback * block,
  };
}

export const writecaches: TargetKind<Writecache> = {
  types: ['writecache'],
  asks: ['status'],
  parse: ([reply], { device, targets }) => {
    const target = soleTarget(reply!, 'writecache');
    const table = targets.find(({ type }) => type === 'writecache')!;
    return target && { device, ...parseWritecache(table.parameters, target.parameters) };
  },
};
