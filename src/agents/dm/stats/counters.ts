import { SECTOR_BYTES } from '../../../devmapper/block-devices.js';
import { Counter } from '../../../devmapper/regions.js';
import { counter, fixed, gauge, text, type ColumnWriter, type Metric } from '../../../pmda/index.js';
import { Series } from './series.js';

const SPLIT = 'A request that spans several areas counts in each.';
const PER_AREA = 'It is kept for each area, so over several areas it can grow faster than the clock.';

export function field(index: number): ColumnWriter<Series> {
  return { column: (rows, into) => Series.column(rows, index, into) };
}

function kilobytes(sectors: number): ColumnWriter<Series> {
  return {
    column: (rows, into) => {
      Series.column(rows, sectors, into);
      for (let row = 0; row < into.length; row++) into[row] = BigInt.asUintN(64, into[row]! / 2n);
    },
  };
}

/** The kernel's thirteen counters as items 0 to 12, for each `subject`. */
export function thirteenCounters(prefix: string, subject: string): Record<string, Metric<Series>> {
  const count = (item: number, help: string, details: string): Metric<Series> =>
    counter(item, 'count', `${help}, for each ${subject}`, field(item), { details });
  const size = (item: number, help: string): Metric<Series> =>
    counter(item, 'Kbyte', `${help}, for each ${subject}`, kilobytes(item), {
      details: 'Sectors of completed requests are added up first, and then rounded down to whole Kbytes.',
    });
  const time = (item: number, help: string, details: string): Metric<Series> =>
    counter(item, 'nanosec', `${help}, for each ${subject}`, field(item), { details });
  const merges =
    'Requests that began where the last one on the same CPU ended, and so could be merged. Each is also counted alone.';
  const latencies = (what: string): string =>
    `The sum of all ${what}' latencies; divide its increase by that of the ${what} for the mean. ` +
    "A region without precise timestamps measures in the kernel's clock ticks.";
  return {
    [`${prefix}.read`]: count(Counter.reads, 'Reads completed', SPLIT),
    [`${prefix}.reads_merged`]: count(Counter.readsMerged, 'Reads merged', merges),
    [`${prefix}.read_bytes`]: size(Counter.readSectors, 'Data read'),
    [`${prefix}.reads_time`]: time(Counter.readTime, 'Time that reads took', latencies('reads')),
    [`${prefix}.write`]: count(Counter.writes, 'Writes completed', SPLIT),
    [`${prefix}.writes_merged`]: count(Counter.writesMerged, 'Writes merged', merges),
    [`${prefix}.write_bytes`]: size(Counter.writeSectors, 'Data written'),
    [`${prefix}.writes_time`]: time(Counter.writeTime, 'Time that writes took', latencies('writes')),
    [`${prefix}.in_progress`]: gauge(8, 'count', `Requests in flight, for each ${subject}`, field(Counter.inProgress), {
      details: `Reads and writes that have started and not completed. ${SPLIT}`,
    }),
    [`${prefix}.io_ticks`]: time(
      Counter.busyTime,
      'Time with a request in flight',
      `Its rate is utilisation. ${PER_AREA}`,
    ),
    [`${prefix}.queue_ticks`]: time(
      Counter.queueTime,
      'Time weighted by the requests in flight',
      'Its rate is the mean length of the queue.',
    ),
    [`${prefix}.read_ticks`]: time(Counter.readBusyTime, 'Time with a read in flight', PER_AREA),
    [`${prefix}.write_ticks`]: time(Counter.writeBusyTime, 'Time with a write in flight', PER_AREA),
  };
}

function sectorsOf({ members, extent }: Series): { start: bigint; length: bigint } {
  const { start, length, step } = members[0]!.region;
  if (extent.of !== 'area') return { start, length: members.reduce((sum, { region }) => sum + region.length, 0n) };
  const before = step * BigInt(extent.area);
  return { start: start + before, length: length - before < step ? length - before : step };
}

/** Where each `subject` lies and who made it, as items 13 to 15. */
export function placement(prefix: string, subject: string): Record<string, Metric<Series>> {
  return {
    [`${prefix}.start`]: fixed(
      13,
      'byte',
      `Where each ${subject} starts`,
      (row) => sectorsOf(row).start * SECTOR_BYTES,
      {
        details: `The offset of the ${subject}'s lowest sector from the start of its device.`,
      },
    ),
    [`${prefix}.length`]: fixed(14, 'byte', `Size of each ${subject}`, (row) => sectorsOf(row).length * SECTOR_BYTES, {
      details: `The size of the sectors that the ${subject} counts.`,
    }),
    [`${prefix}.program_id`]: text(15, `Program that made each ${subject}`, (row) => row.members[0]!.region.programId, {
      semantics: 'discrete',
      details: '"dmstats" unless its maker gave another, "pcp-dmstats" for the agent\'s own, and "-" for none.',
    }),
  };
}
