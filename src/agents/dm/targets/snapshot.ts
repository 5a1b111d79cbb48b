import { isIntact, snapshots, type Snapshot, type SnapshotUsage } from '../../../devmapper/targets/snapshot.js';
import { family, fixed, gauge, text, type Family } from '../../../pmda/index.js';
import { autoextendsMetric, withAutoextends, type Extensible } from '../lvm/autoextend-flag.js';
import { bytes, percent } from './quantities.js';
import { deviceIndom, rowsOf } from './reading.js';

function usageOf({ status }: Snapshot): SnapshotUsage | undefined {
  return isIntact(status) ? status.usage : undefined;
}

function percentOf(row: Snapshot): number | undefined {
  return percent(usageOf(row)?.usedSectors, usageOf(row)?.totalSectors);
}

const readSnapshots = rowsOf(snapshots);

export const snapshotFamily: Family = family<Extensible<Snapshot>>({
  name: 'dmsnapshot',
  cluster: 74,
  read: async (request, report) => {
    const rows = await readSnapshots(request, report);
    return request.wants('dmsnapshot.autoextends')
      ? withAutoextends(rows, request, (row) => [{ percent: percentOf(row) }])
      : rows;
  },
  indom: deviceIndom(
    74,
    'Classic snapshots',
    'Those with a store of their own; thin snapshots are in dmthin.vol. A broken one has no usage.',
  ),
  metrics: {
    'dmsnapshot.size_bytes': fixed(0, 'byte', 'Size of each snapshot', (snapshot) => bytes(snapshot.sectors), {
      details: 'The size that its users see, which is that of its origin.',
    }),
    'dmsnapshot.used_bytes': gauge(1, 'byte', 'Space in use in the store', (row) => bytes(usageOf(row)?.usedSectors), {
      details: 'Copied chunks and metadata together.',
    }),
    'dmsnapshot.total_bytes': fixed(2, 'byte', 'Size of the store', (row) => bytes(usageOf(row)?.totalSectors), {
      details: 'A snapshot that outgrows its store is lost.',
    }),
    'dmsnapshot.metadata_bytes': gauge(
      3,
      'byte',
      'Metadata in the store',
      (row) => bytes(usageOf(row)?.metadataSectors),
      {
        details: 'A merge is complete when nothing else is in use.',
      },
    ),
    'dmsnapshot.percent': gauge(4, 'none', 'Percent of the store in use', percentOf, {
      type: 'double',
      details: 'From 0 to 100. Metadata counts, so an empty snapshot is a little above 0.',
    }),
    'dmsnapshot.valid': gauge(5, 'none', 'Whether each snapshot is intact', ({ status }) => Number(isIntact(status)), {
      type: 'u32',
      details: '1 while it is active or merging, and otherwise 0.',
    }),
    'dmsnapshot.state': text(6, 'State of each snapshot', ({ status }) => status.state, {
      details:
        'active, merging, invalid, overflow or merge_failed. After an overflow it can still be read, but has lost writes.',
    }),
    'dmsnapshot.autoextends': autoextendsMetric<Snapshot>(74, 7, (row) => usageOf(row) !== undefined),
    'dmsnapshot.writable': gauge(
      8,
      'none',
      'Whether a write can take more of its store',
      (row) => usageOf(row) && Number(row.isWritable),
      {
        type: 'u32',
        details:
          '0 if both it and its origin are read-only, and while it is merged. It has a value wherever the percent in use has one.',
      },
    ),
  },
});
