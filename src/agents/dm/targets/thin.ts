import {
  METADATA_BLOCK_SECTORS,
  thinPools,
  thinVolumes,
  type PoolStatus,
  type ThinPool,
  type ThinVolume,
} from '../../../devmapper/targets/thin.js';
import { family, fixed, gauge, text, type Family, type Metric } from '../../../pmda/index.js';
import { deviceLabels } from '../devices.js';
import { bytes, HEALTH_SCALE, healthOf, kilobytes, percent, ratio } from './quantities.js';
import { deviceIndom, rowsOf } from './reading.js';

const OWN = { cluster: 72 } as const;
const OWN_DOUBLE = { ...OWN, type: 'double' } as const;

function word(
  item: number,
  help: string,
  details: string,
  value: (pool: ThinPool) => string | undefined,
): Metric<ThinPool> {
  return text(item, help, value, { units: 'count', details });
}

function modeOf(status: PoolStatus | undefined): string {
  return !status ? 'fail' : status.outOfDataSpace ? 'out_of_data_space' : status.readOnly ? 'ro' : 'rw';
}

function discardsOf({ ignoresDiscards, passesDiscards }: PoolStatus): string {
  return ignoresDiscards ? 'ignore_discard' : passesDiscards ? 'discard_passdown' : 'no_discard_passdown';
}

function dataSectors(
  { status, blockSectors }: ThinPool,
  blocks: 'usedDataBlocks' | 'totalDataBlocks',
): bigint | undefined {
  return status && status[blocks] * blockSectors;
}

function metadataSectors(
  { status }: ThinPool,
  blocks: 'usedMetadataBlocks' | 'totalMetadataBlocks',
): bigint | undefined {
  return status && status[blocks] * METADATA_BLOCK_SECTORS;
}

const pools = family<ThinPool>({
  name: 'dmthin.pool',
  cluster: 1,
  read: rowsOf(thinPools),
  indom: deviceIndom(
    1,
    'Thin pools',
    'Named by the device with the thin-pool target, which under LVM often ends in -tpool. A failed pool has only its size, block size, promised size, mode and health.',
  ),
  metrics: {
    'dmthin.pool.size': fixed(0, 'Kbyte', 'Size of each pool', (pool) => kilobytes(pool.sectors), {
      details: "The length of the pool's table, which is the room for data.",
    }),
    'dmthin.pool.transaction_id': gauge(
      1,
      'count',
      'Transaction id of each pool',
      (pool) => pool.status?.transactionId,
      {
        details: "A number that the volume manager raises with each change, to match its records with the pool's.",
      },
    ),
    'dmthin.pool.metadata.used': gauge(
      2,
      'count',
      'Metadata blocks in use',
      (pool) => pool.status?.usedMetadataBlocks,
      {
        details: 'A metadata block is 4 KiB. Blocks that the kernel holds in reserve are counted.',
      },
    ),
    'dmthin.pool.metadata.total': fixed(
      3,
      'count',
      'Metadata blocks in each pool',
      (pool) => pool.status?.totalMetadataBlocks,
      {
        details: 'A pool whose metadata is full turns read-only.',
      },
    ),
    'dmthin.pool.data.used': gauge(4, 'count', 'Data blocks in use', (pool) => pool.status?.usedDataBlocks, {
      details: 'A block that several volumes share counts once.',
    }),
    'dmthin.pool.data.total': fixed(5, 'count', 'Data blocks in each pool', (pool) => pool.status?.totalDataBlocks, {
      details: 'Their size is dmthin.pool.data.block_size.',
    }),
    'dmthin.pool.held_root': word(
      6,
      'Block of the metadata snapshot',
      'Where tools such as thin_dump find the snapshot, or "-" for none.',
      (pool) => pool.status?.heldRoot,
    ),
    'dmthin.pool.discard_passdown': word(
      7,
      'What becomes of discards',
      'discard_passdown, no_discard_passdown or ignore_discard.',
      ({ status }) => status && discardsOf(status),
    ),
    'dmthin.pool.read_mode': word(8, 'Mode of each pool', 'rw, out_of_data_space, ro or fail.', (pool) =>
      modeOf(pool.status),
    ),
    'dmthin.pool.no_space_mode': word(
      9,
      'What becomes of writes to a full pool',
      'queue_if_no_space or error_if_no_space.',
      ({ status }) => status && (status.errorIfNoSpace ? 'error_if_no_space' : 'queue_if_no_space'),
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
    'dmthin.pool.data.percent': gauge(
      2,
      'none',
      'Percent of the data space in use',
      ({ status }) => percent(status?.usedDataBlocks, status?.totalDataBlocks),
      {
        ...OWN_DOUBLE,
        details: 'From 0 to 100, as Data% in lvs.',
      },
    ),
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
    'dmthin.pool.metadata.percent': gauge(
      6,
      'none',
      'Percent of the metadata space in use',
      ({ status }) => percent(status?.usedMetadataBlocks, status?.totalMetadataBlocks),
      {
        ...OWN_DOUBLE,
        details: 'From 0 to 100, as Meta% in lvs.',
      },
    ),
    'dmthin.pool.promised_bytes': gauge(
      7,
      'byte',
      "Total size of each pool's active volumes",
      (pool) => bytes(pool.promisedSectors),
      {
        ...OWN,
        details: 'The kernel knows no size for an inactive volume, and LVM leaves thin snapshots inactive by default.',
      },
    ),
    'dmthin.pool.overcommit': gauge(
      8,
      'none',
      'Promised size over data space',
      (pool) => ratio(pool.promisedSectors, dataSectors(pool, 'totalDataBlocks')),
      {
        ...OWN_DOUBLE,
        details: 'Above 1, the active volumes can fill the pool.',
      },
    ),
    'dmthin.pool.health': gauge(9, 'none', 'Health of each pool, 0 when sound', (pool) => healthOf(pool.status), {
      ...OWN,
      type: 'u32',
      details: HEALTH_SCALE,
    }),
  },
});

const volumes = family<ThinVolume>({
  name: 'dmthin.vol',
  cluster: 2,
  read: rowsOf(thinVolumes),
  indom: {
    ...deviceIndom(2, 'Active thin volumes', 'The label "pool" has the name of the pool\'s instance.'),
    labels: ({ device, pool }) => ({ ...deviceLabels(device), pool: pool?.name }),
  },
  metrics: {
    'dmthin.vol.size': fixed(0, 'Kbyte', 'Size of each thin volume', (volume) => kilobytes(volume.sectors), {
      details: 'The size that its users see, whatever the pool has left.',
    }),
    'dmthin.vol.num_mapped_sectors': gauge(
      1,
      'count',
      'Sectors that have space in the pool',
      (volume) => volume.mappedSectors,
      {
        details: 'Those shared with a snapshot count in both volumes.',
      },
    ),
    'dmthin.vol.highest_mapped_sector': gauge(
      2,
      'count',
      'Last sector that has space in the pool',
      (volume) => volume.highestSector,
      {
        details: 'An empty volume has no value.',
      },
    ),
  },
});

export const thinFamilies: readonly Family[] = [pools, volumes];
