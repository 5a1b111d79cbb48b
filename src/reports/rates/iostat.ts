import { DMSTATS, leavesOf, LINUX_DISKS, type DiskMetrics, type IoCounter } from '../source/disk-metrics.js';
import type { Column, RateReport, RateTable } from './definition.js';

const COUNTERS: readonly IoCounter[] = [
  'reads',
  'writes',
  'readsMerged',
  'writesMerged',
  'readKb',
  'writeKb',
  'readTime',
  'writeTime',
  'busyTime',
];
// Indexes into COUNTERS.
const [READS, WRITES, READS_MERGED, WRITES_MERGED, READ_KB, WRITE_KB, READ_TIME, WRITE_TIME, BUSY_TIME] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8,
] as const;

function column(heading: string, key: string, room: number, extraDigits = 0): Column {
  return { heading, key, layout: (precision) => [Math.max(heading.length, precision + room), precision + extraDigits] };
}

const COLUMNS = [
  column('rrqm/s', 'reads_merged_per_s', 5),
  column('wrqm/s', 'writes_merged_per_s', 5),
  column('r/s', 'reads_per_s', 5),
  column('w/s', 'writes_per_s', 4),
  column('rkB/s', 'read_kib_per_s', 6),
  column('wkB/s', 'write_kib_per_s', 6),
  column('avgrq-sz', 'request_kib', 6, 1),
  column('avgqu-sz', 'queue_length', 6, 1),
  column('await', 'await_ms', 5),
  column('r_await', 'read_await_ms', 5),
  column('w_await', 'write_await_ms', 5),
  column('%util', 'util_percent', 5),
];

function perRequest(amount: number, requests: number): number {
  return requests > 0 ? amount / requests : 0;
}

/** In the order of COLUMNS. `ticksPerMs` is how many units of the metrics' times make a millisecond. */
function computeWith(ticksPerMs: number, mostUtil = Infinity): RateTable['compute'] {
  return (by, seconds, rates) => {
    const requests = by[READS]! + by[WRITES]!;
    const waited = (by[READ_TIME]! + by[WRITE_TIME]!) / ticksPerMs;
    rates[0] = by[READS_MERGED]! / seconds;
    rates[1] = by[WRITES_MERGED]! / seconds;
    rates[2] = by[READS]! / seconds;
    rates[3] = by[WRITES]! / seconds;
    rates[4] = by[READ_KB]! / seconds;
    rates[5] = by[WRITE_KB]! / seconds;
    rates[6] = perRequest(by[READ_KB]! + by[WRITE_KB]!, requests);
    rates[7] = waited / seconds / 1000;
    rates[8] = perRequest(waited, requests);
    rates[9] = perRequest(by[READ_TIME]! / ticksPerMs, by[READS]!);
    rates[10] = perRequest(by[WRITE_TIME]! / ticksPerMs, by[WRITES]!);
    rates[11] = Math.min(mostUtil, (100 * (by[BUSY_TIME]! / ticksPerMs / 1000)) / seconds);
  };
}

function table(prefix: string, kind: DiskMetrics): RateTable {
  return {
    metrics: leavesOf(kind, COUNTERS).map((leaf) => `${prefix}.${leaf}`),
    remedy: `${prefix} comes from ${kind.agent}, and an archive must have recorded it`,
    columns: COLUMNS,
    compute: computeWith(kind.ticksPerMs),
    activityColumns: 4,
  };
}

function disks(prefix: string): RateTable {
  return table(prefix, LINUX_DISKS);
}

function dmstats(prefix: string): RateTable {
  // The kernel keeps no times for a region that covers only part of a request-based device.
  return {
    ...table(prefix, DMSTATS),
    compute: computeWith(DMSTATS.ticksPerMs, 100),
    optional: [READ_TIME, WRITE_TIME],
  };
}

export const iostat: RateReport = {
  name: 'iostat',
  about: `Requests, throughput, latency and utilisation of each disk, once a second.
With -x dm, region or group: of device-mapper's devices, dmstats regions, or groups and mapped files.
-x t adds the time, -x h drops the headings, and -x noidle drops idle devices.`,
  tables: {
    '': disks('disk.dev'),
    dm: disks('disk.dm'),
    region: dmstats('dmstats.region'),
    group: dmstats('dmstats.group'),
  },
  countsFirstSample: false,
};
