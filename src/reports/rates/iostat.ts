import type { Column, RateReport, RateTable } from './table.js';

// The places of the metrics in each table.
const [READS, WRITES, READS_MERGED, WRITES_MERGED, READ_KB, WRITE_KB, READ_TIME, WRITE_TIME, BUSY_TIME] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8,
] as const;

function column(heading: string, key: string, room: number, rate: Column['rate'], extraDigits = 0): Column {
  return {
    heading,
    key,
    rate,
    layout: (precision) => [Math.max(heading.length, precision + room), precision + extraDigits],
  };
}

function perSecond(metric: number): Column['rate'] {
  return (increases, seconds) => increases[metric]! / seconds;
}

function perRequest(amount: number, requests: number): number {
  return requests > 0 ? amount / requests : 0;
}

/** `ticks` is how many units of the metrics' times make a millisecond. */
function columns(ticks: number): Column[] {
  const requests = (by: readonly number[]): number => by[READS]! + by[WRITES]!;
  const waited = (by: readonly number[]): number => (by[READ_TIME]! + by[WRITE_TIME]!) / ticks;
  return [
    column('rrqm/s', 'reads_merged_per_s', 5, perSecond(READS_MERGED)),
    column('wrqm/s', 'writes_merged_per_s', 5, perSecond(WRITES_MERGED)),
    column('r/s', 'reads_per_s', 5, perSecond(READS)),
    column('w/s', 'writes_per_s', 4, perSecond(WRITES)),
    column('rkB/s', 'read_kib_per_s', 6, perSecond(READ_KB)),
    column('wkB/s', 'write_kib_per_s', 6, perSecond(WRITE_KB)),
    column('avgrq-sz', 'request_kib', 6, (by) => perRequest(by[READ_KB]! + by[WRITE_KB]!, requests(by)), 1),
    column('avgqu-sz', 'queue_length', 6, (by, seconds) => waited(by) / seconds / 1000, 1),
    column('await', 'await_ms', 5, (by) => perRequest(waited(by), requests(by))),
    column('r_await', 'read_await_ms', 5, (by) => perRequest(by[READ_TIME]! / ticks, by[READS]!)),
    column('w_await', 'write_await_ms', 5, (by) => perRequest(by[WRITE_TIME]! / ticks, by[WRITES]!)),
    column('%util', 'util_percent', 5, (by, seconds) => (100 * (by[BUSY_TIME]! / ticks / 1000)) / seconds),
  ];
}

function table(prefix: string, leaves: string, ticks: number, agent: string): RateTable {
  return {
    metrics: leaves.split(' ').map((leaf) => `${prefix}.${leaf}`),
    remedy: `${prefix} comes from ${agent}, and an archive must have recorded it`,
    columns: columns(ticks),
    activityColumns: 4,
  };
}

function disks(prefix: string): RateTable {
  const leaves = 'read write read_merge write_merge read_bytes write_bytes read_rawactive write_rawactive avactive';
  return table(prefix, leaves, 1, "PCP's linux agent");
}

function dmstats(prefix: string): RateTable {
  const leaves = 'read write reads_merged writes_merged read_bytes write_bytes reads_time writes_time io_ticks';
  return table(prefix, leaves, 1e6, 'the dm agent of pcp-dmstats');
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
