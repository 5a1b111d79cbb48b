import {
  METADATA_BLOCK_SECTORS,
  thinPools,
  thinVolumes,
  workingStatus,
  type ThinPool,
  type ThinVolume,
} from '../../../devmapper/targets/thin.js';
import {
  family,
  fixed,
  gauge,
  text,
  type Family,
  type Metric,
  type ReportFault,
  type Request,
} from '../../../pmda/index.js';
import { growsOnDemand, LEAST_FREE_METADATA, type Fullness } from '../../../space/growth.js';
import { deviceLabels } from '../devices.js';
import { autoextendsMetric, withAutoextends, type Extensible } from '../lvm/autoextend-flag.js';
import { withInactiveVolumes } from '../lvm/inactive-volumes.js';
import { HEALTH_SCALE, healthOf } from './health.js';
import { bytes, kilobytes, percent, ratio } from './quantities.js';
import { deviceIndom, rowsOf } from './reading.js';

const OWN = { cluster: 72 } as const;
const OWN_DOUBLE = { ...OWN, type: 'double' } as const;

function textMetric(
  item: number,
  help: string,
  details: string,
  value: (pool: ThinPool) => string | undefined,
): Metric<ThinPool> {
  return text(item, help, value, { units: 'count', details });
}

function modeOf({ status }: ThinPool): string | undefined {
  if (status.state === 'unknown') return undefined;
  return status.state === 'failed' ? 'fail' : status.mode;
}

function dataSectors(pool: ThinPool, blocks: 'usedDataBlocks' | 'totalDataBlocks'): bigint | undefined {
  return pool.status.state === 'working' ? pool.status[blocks] * pool.blockSectors : undefined;
}

function metadataSectors(
  { status }: ThinPool,
  blocks: 'usedMetadataBlocks' | 'totalMetadataBlocks',
): bigint | undefined {
  return status.state === 'working' ? status[blocks] * METADATA_BLOCK_SECTORS : undefined;
}

function mappedSectors({ status }: ThinVolume): bigint | undefined {
  if (status.state === 'empty') return 0n;
  return status.state === 'mapped' ? status.mappedSectors : undefined;
}

function dataPercent(pool: ThinPool): number | undefined {
  return percent(workingStatus(pool)?.usedDataBlocks, workingStatus(pool)?.totalDataBlocks);
}

function metadataPercent(pool: ThinPool): number | undefined {
  return percent(workingStatus(pool)?.usedMetadataBlocks, workingStatus(pool)?.totalMetadataBlocks);
}

function fullnessOf(pool: ThinPool): Fullness[] {
  const metadataBytes = Number(bytes(metadataSectors(pool, 'totalMetadataBlocks')));
  return [{ percent: dataPercent(pool) }, { percent: metadataPercent(pool), metadataBytes }];
}

function withStratis(pool: ThinPool): Extensible<ThinPool> {
  const [used, total] = [dataSectors(pool, 'usedDataBlocks'), dataSectors(pool, 'totalDataBlocks')];
  const grows = growsOnDemand(pool.device.name, Number(bytes((total ?? 0n) - (used ?? 0n))));
  // One flag stands for both data and metadata, and only the data is known to grow.
  return grows && metadataPercent(pool)! < 100 - LEAST_FREE_METADATA.percent ? { ...pool, autoextends: true } : pool;
}

/** The pools as the kernel reports them, without LVM's inactive volumes. */
export const readPools: (request: Request, report: ReportFault) => Promise<readonly ThinPool[]> = rowsOf(thinPools);

const pools = family<Extensible<ThinPool>>({
  name: 'dmthin.pool',
  cluster: 1,
  read: async (request, report) => {
    const wantsPromises = request.wants('dmthin.pool.promised_bytes') || request.wants('dmthin.pool.overcommit');
    const rows = await readPools(request, report);
    const promised = wantsPromises ? await withInactiveVolumes(rows, request) : rows;
    return request.wants('dmthin.pool.autoextends')
      ? withAutoextends(promised.map(withStratis), request, fullnessOf)
      : promised;
  },
  indom: deviceIndom(
    1,
    'Thin pools',
    'Named by the device with the thin-pool target, which under LVM often ends in -tpool. A failed pool has only its size, block size, promised size, mode and health, and one that does not answer only the three sizes.',
  ),
  metrics: {
    'dmthin.pool.size': fixed(0, 'Kbyte', 'Size of each pool', (pool) => kilobytes(pool.sectors), {
      details: "The length of the pool's table, which is the room for data.",
    }),
    'dmthin.pool.transaction_id': gauge(
      1,
      'count',
      'Transaction id of each pool',
      (pool) => workingStatus(pool)?.transactionId,
      {
        details: "A number that the volume manager raises with each change, to match its records with the pool's.",
      },
    ),
    'dmthin.pool.metadata.used': gauge(
      2,
      'count',
      'Metadata blocks in use',
      (pool) => workingStatus(pool)?.usedMetadataBlocks,
      {
        details: 'A metadata block is 4 KiB. Blocks that the kernel holds in reserve are counted.',
      },
    ),
    'dmthin.pool.metadata.total': fixed(
      3,
      'count',
      'Metadata blocks in each pool',
      (pool) => workingStatus(pool)?.totalMetadataBlocks,
      {
        details: 'A pool whose metadata is full turns read-only.',
      },
    ),
    'dmthin.pool.data.used': gauge(4, 'count', 'Data blocks in use', (pool) => workingStatus(pool)?.usedDataBlocks, {
      details: 'A block that several volumes share counts once.',
    }),
    'dmthin.pool.data.total': fixed(
      5,
      'count',
      'Data blocks in each pool',
      (pool) => workingStatus(pool)?.totalDataBlocks,
      {
        details: 'Their size is dmthin.pool.data.block_size.',
      },
    ),
    'dmthin.pool.held_root': textMetric(
      6,
      'Block of the metadata snapshot',
      'Where tools such as thin_dump find the snapshot, or "-" for none.',
      (pool) => workingStatus(pool)?.heldRoot,
    ),
    'dmthin.pool.discard_passdown': textMetric(
      7,
      'What becomes of discards',
      'discard_passdown, no_discard_passdown or ignore_discard.',
      (pool) => workingStatus(pool)?.discards,
    ),
    'dmthin.pool.read_mode': textMetric(8, 'Mode of each pool', 'rw, out_of_data_space, ro or fail.', (pool) =>
      modeOf(pool),
    ),
    'dmthin.pool.no_space_mode': textMetric(
      9,
      'What becomes of writes to a full pool',
      'queue_if_no_space or error_if_no_space.',
      (pool) => workingStatus(pool)?.noSpacePolicy,
    ),

    'dmthin.pool.data.used_bytes': gauge(
      0,
      'byte',
      'Data space in use',
      (pool) => bytes(dataSectors(pool, 'usedDataBlocks')),
      {
        ...OWN,
        details: 'Whole blocks, however little of each was written.',
      },
    ),
    'dmthin.pool.data.total_bytes': fixed(
      1,
      'byte',
      'Data space in each pool',
      (pool) => bytes(dataSectors(pool, 'totalDataBlocks')),
      {
        ...OWN,
        details: 'It grows when the pool is extended.',
      },
    ),
    'dmthin.pool.data.percent': gauge(2, 'none', 'Percent of the data space in use', dataPercent, {
      ...OWN_DOUBLE,
      details: 'From 0 to 100, as Data% in lvs.',
    }),
    'dmthin.pool.data.block_size': fixed(3, 'byte', 'Size of a data block', (pool) => bytes(pool.blockSectors), {
      ...OWN,
      details: 'The unit in which the pool gives out space, which LVM calls the chunk size.',
    }),
    'dmthin.pool.metadata.used_bytes': gauge(
      4,
      'byte',
      'Metadata space in use',
      (pool) => bytes(metadataSectors(pool, 'usedMetadataBlocks')),
      {
        ...OWN,
        details: "The kernel's reserve is counted.",
      },
    ),
    'dmthin.pool.metadata.total_bytes': fixed(
      5,
      'byte',
      'Metadata space in each pool',
      (pool) => bytes(metadataSectors(pool, 'totalMetadataBlocks')),
      {
        ...OWN,
        details: 'The kernel uses at most about 16 GiB of a metadata device.',
      },
    ),
    'dmthin.pool.metadata.percent': gauge(6, 'none', 'Percent of the metadata space in use', metadataPercent, {
      ...OWN_DOUBLE,
      details: 'From 0 to 100, as Meta% in lvs.',
    }),
    'dmthin.pool.promised_bytes': gauge(
      7,
      'byte',
      "Total size of each pool's volumes",
      (pool) => bytes(pool.promisedSectors),
      {
        ...OWN,
        details:
          "Inactive volumes and thin snapshots count, by LVM's report; while that cannot be had, there is no value. A pool that LVM does not know has the sum of its active volumes.",
      },
    ),
    'dmthin.pool.overcommit': gauge(
      8,
      'none',
      'Promised size over data space',
      (pool) => ratio(pool.promisedSectors, dataSectors(pool, 'totalDataBlocks')),
      {
        ...OWN_DOUBLE,
        details: 'Above 1, its volumes can fill the pool.',
      },
    ),
    'dmthin.pool.health': gauge(9, 'none', 'Health of each pool, 0 when sound', ({ status }) => healthOf(status), {
      ...OWN,
      type: 'u32',
      details: HEALTH_SCALE,
    }),
    'dmthin.pool.autoextends': autoextendsMetric<ThinPool>(OWN.cluster, 10, ({ status }) => status.state === 'working'),
  },
});

const volumes = family<ThinVolume>({
  name: 'dmthin.vol',
  cluster: 2,
  read: rowsOf(
    thinVolumes,
    (request) => request.wants('dmthin.vol.num_mapped_sectors') || request.wants('dmthin.vol.highest_mapped_sector'),
  ),
  indom: {
    ...deviceIndom(2, 'Active thin volumes', 'The label "pool" has the name of the pool\'s instance.'),
    labels: ({ device, pool }) => ({ ...deviceLabels(device), pool: pool?.name }),
  },
  metrics: {
    'dmthin.vol.size': fixed(0, 'Kbyte', 'Size of each thin volume', (volume) => kilobytes(volume.sectors), {
      details: 'The size that its users see, whatever the pool has left.',
    }),
    'dmthin.vol.num_mapped_sectors': gauge(1, 'count', 'Sectors that have space in the pool', mappedSectors, {
      details: 'Those shared with a snapshot count in both volumes.',
    }),
    'dmthin.vol.highest_mapped_sector': gauge(
      2,
      'count',
      'Last sector that has space in the pool',
      ({ status }) => (status.state === 'mapped' ? status.highestSector : undefined),
      {
        details: 'An empty volume has no value.',
      },
    ),
  },
});

export const thinFamilies: readonly Family[] = [pools, volumes];
