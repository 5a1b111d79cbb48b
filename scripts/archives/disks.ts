import type { Archive } from './write.js';

export interface DiskCounts {
  readonly reads: number;
  readonly writes: number;
}

export interface DiskSample {
  readonly time: number;
  readonly disks: Readonly<Record<string, DiskCounts>>;
}

const LEAVES: Readonly<Record<string, readonly [units: string, value: (counts: DiskCounts) => number]>> = {
  read: ['count', ({ reads }) => reads],
  write: ['count', ({ writes }) => writes],
  read_merge: ['count', ({ reads }) => reads / 7],
  write_merge: ['count', ({ writes }) => writes / 5],
  blkread: ['count', ({ reads }) => reads * 8],
  blkwrite: ['count', ({ writes }) => writes * 32],
  read_bytes: ['Kbyte', ({ reads }) => reads * 4],
  write_bytes: ['Kbyte', ({ writes }) => writes * 16],
  read_rawactive: ['millisec', ({ reads }) => reads / 2],
  write_rawactive: ['millisec', ({ writes }) => writes * 3],
  avactive: ['millisec', ({ reads, writes }) => (reads + writes) / 3],
};

function byLeaf<Value>(valueOf: (leaf: (typeof LEAVES)[string]) => Value): Record<string, Value> {
  return Object.fromEntries(Object.entries(LEAVES).map(([name, leaf]) => [`disk.dev.${name}`, valueOf(leaf)]));
}

/** All that iostat reads, in counters of 32 bits, for disks whose reads are of 4 KiB and whose writes are of 16. */
export function diskArchive(samples: readonly (DiskSample | 'gap')[]): Archive {
  const valuesOf = ({ disks }: DiskSample): Record<string, Record<string, number>> =>
    byLeaf(([, value]) =>
      Object.fromEntries(Object.entries(disks).map(([name, counts]) => [name, Math.floor(value(counts)) % 2 ** 32])),
    );
  return {
    metrics: byLeaf(([units]) => ({ indom: 1, type: 'u32' as const, units })),
    samples: samples.map((sample) => (sample === 'gap' ? sample : { time: sample.time, values: valuesOf(sample) })),
  };
}
