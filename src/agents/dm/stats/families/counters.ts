import { SECTOR_BYTES } from '../../../../devmapper/block-devices.js';
import { existingSectors } from '../../../../devmapper/stats/cover.js';
import { Counter } from '../../../../devmapper/stats/regions.js';
import { counter, fixed, gauge, text, type ColumnWriter, type Metric, type Units } from '../../../../pmda/index.js';
import { Series } from '../history/series.js';
import { counted, unchanged } from './recipes.js';

const SECTORS_PER_KBYTE = 2n;
const SPLIT = 'A request that spans several areas counts in each.';
const PER_AREA = 'It is kept for each area, so over several areas it can grow faster than the clock.';

export function field(index: number): ColumnWriter<Series> {
  return { sharesBuffer: true, column: (rows, into) => Series.column(rows, index, into) };
}

function kilobytes(sectors: number): ColumnWriter<Series> {
  return {
    sharesBuffer: true,
    column: (rows, into) => {
      Series.column(rows, sectors, into);
      for (let row = 0; row < into.length; row++) into[row] = BigInt.asUintN(64, into[row]! / SECTORS_PER_KBYTE);
    },
  };
}

/** The kernel's thirteen counters as items 0 to 12, for each `subject`. */
export function counterMetrics(prefix: string, subject: string): Record<string, Metric<Series>> {
  const plain = (item: number, units: Units, help: string, details: string): Metric<Series> =>
    counted(item, counter(item, units, `${help}, for each ${subject}`, field(item), { details }));
  const count = (item: number, help: string, details: string): Metric<Series> => plain(item, 'count', help, details);
  const time = (item: number, help: string, details: string): Metric<Series> => plain(item, 'nanosec', help, details);
  const size = (item: number, help: string): Metric<Series> => {
    const metric = counter(item, 'Kbyte', `${help}, for each ${subject}`, kilobytes(item), {
      details: 'Sectors of completed requests are added up first, and then rounded down to whole Kbytes.',
    });
    return counted(item, metric, Number(SECTORS_PER_KBYTE));
  };
  const merges =
    'Requests that began where the last one on the same CPU ended, and so could be merged. Each is also counted alone.';
  const latencies = (item: number, what: string): Metric<Series> => {
    const metric = counter(
      item,
      'nanosec',
      `Time that ${what} took, for each ${subject}`,
      (row: Series) => row.time(item),
      {
        details:
          `The sum of all ${what}' latencies; divide its increase by that of the ${what} for the mean. ` +
          "A region without precise timestamps measures in the kernel's clock ticks. " +
          'On request-based multipath it comes from /proc/diskstats, and a part of a device has no value.',
      },
    );
    return counted(item, metric);
  };
  const inProgress = gauge(8, 'count', `Requests in flight, for each ${subject}`, field(Counter.inProgress), {
    details: `Reads and writes that have started and not completed. ${SPLIT}`,
  });
  return {
    [`${prefix}.read`]: count(Counter.reads, 'Reads completed', SPLIT),
    [`${prefix}.reads_merged`]: count(Counter.readsMerged, 'Reads merged', merges),
    [`${prefix}.read_bytes`]: size(Counter.readSectors, 'Data read'),
    [`${prefix}.reads_time`]: latencies(Counter.readTime, 'reads'),
    [`${prefix}.write`]: count(Counter.writes, 'Writes completed', SPLIT),
    [`${prefix}.writes_merged`]: count(Counter.writesMerged, 'Writes merged', merges),
    [`${prefix}.write_bytes`]: size(Counter.writeSectors, 'Data written'),
    [`${prefix}.writes_time`]: latencies(Counter.writeTime, 'writes'),
    [`${prefix}.in_progress`]: counted(Counter.inProgress, inProgress),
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

function startOf({ members, extent }: Series): bigint {
  const { start, step } = members[0]!.region;
  return extent.of === 'area' ? start + step * BigInt(extent.area) : start;
}

function bytesOf(row: Series): bigint | undefined {
  const { region, disk } = row.members[0]!;
  const { sectors } = disk;
  if (sectors === undefined) return undefined;
  if (row.extent.of === 'area') {
    const rest = region.start + region.length - startOf(row);
    return existingSectors(startOf(row), rest < region.step ? rest : region.step, sectors) * SECTOR_BYTES;
  }
  const lengths = row.members.map(({ region: { start, length } }) => existingSectors(start, length, sectors));
  return lengths.reduce((sum, length) => sum + length) * SECTOR_BYTES;
}

/** The start, length and program id of each `subject`, as items 13 to 15. */
export function positionMetrics(prefix: string, subject: string): Record<string, Metric<Series>> {
  return unchanged({
    [`${prefix}.start`]: fixed(13, 'byte', `Where each ${subject} starts`, (row) => startOf(row) * SECTOR_BYTES, {
      details: `The offset of the ${subject}'s lowest sector from the start of its device.`,
    }),
    [`${prefix}.length`]: fixed(14, 'byte', `Size of each ${subject}`, bytesOf, {
      details: `The size of the sectors that the ${subject} counts, without any past the end of its device.`,
    }),
    [`${prefix}.program_id`]: text(15, `Program that made each ${subject}`, (row) => row.members[0]!.region.programId, {
      semantics: 'discrete',
      details: '"dmstats" unless its maker gave another, "pcp-dmstats" for the agent\'s own, and "-" for none.',
    }),
  });
}
