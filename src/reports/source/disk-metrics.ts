// The linux agent and the dm agent serve the same I/O counters under different names, and their times in different units.

const LINUX_LEAVES = {
  reads: 'read',
  writes: 'write',
  readsMerged: 'read_merge',
  writesMerged: 'write_merge',
  readKb: 'read_bytes',
  writeKb: 'write_bytes',
  readTime: 'read_rawactive',
  writeTime: 'write_rawactive',
  busyTime: 'avactive',
};

export type IoCounter = keyof typeof LINUX_LEAVES;

/** How one agent serves the I/O counters of a device. */
export interface DiskMetrics {
  /** The last part of each metric's name. */
  readonly leaves: Readonly<Record<IoCounter, string>>;
  /** How many units of its times make a millisecond. */
  readonly ticksPerMs: number;
  /** For messages. */
  readonly agent: string;
}

export const LINUX_DISKS: DiskMetrics = { leaves: LINUX_LEAVES, ticksPerMs: 1, agent: "PCP's linux agent" };

export const DMSTATS: DiskMetrics = {
  leaves: {
    ...LINUX_LEAVES,
    readsMerged: 'reads_merged',
    writesMerged: 'writes_merged',
    readTime: 'reads_time',
    writeTime: 'writes_time',
    busyTime: 'io_ticks',
  },
  ticksPerMs: 1e6,
  agent: 'the dm agent of pcp-dmstats',
};

export function leavesOf({ leaves }: DiskMetrics, counters: readonly IoCounter[]): string[] {
  return counters.map((counter) => leaves[counter]);
}
