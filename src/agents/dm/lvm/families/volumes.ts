import { dataPartOf } from '../../../../lvm/report/model.js';
import { family, gauge, text, type Family } from '../../../../pmda/index.js';
import { healthIn } from '../health.js';
import { flag } from '../../targets/quantities.js';
import { rowsFor, volumeLabels, type VolumeRow } from '../rows.js';

const HEALTH = 'dmlvm.lv.health';

// Kept outside the rows, so that the row array stays identical between fetches and its instances can be cached.
let healthOf: ((row: VolumeRow) => string | undefined) | undefined;

export const volumeFamily: Family = family<VolumeRow>({
  name: 'dmlvm.lv',
  cluster: 82,
  read: async (request) => {
    const [rows, health] = await Promise.all([rowsFor(request), request.wants(HEALTH) ? healthIn(request) : undefined]);
    healthOf = health;
    return rows.volumes;
  },
  indom: {
    serial: 82,
    help: 'Logical volumes',
    details: 'Named GROUP/VOLUME. Inactive ones are here, and those that lvs hides are not.',
    name: ({ name }) => name,
    labels: volumeLabels,
  },
  metrics: {
    'dmlvm.lv.size_bytes': gauge(0, 'byte', 'Size of each logical volume', ({ volume }) => volume.sizeBytes, {
      details: 'As LSize in lvs, so for a classic snapshot the size of its store.',
    }),
    'dmlvm.lv.kind': text(1, 'Kind of each logical volume', ({ volume }) => volume.kind, {
      details:
        'The type of its last segment, such as linear, thin, thin-pool, raid1 or cache; or snapshot for a classic one.',
    }),
    'dmlvm.lv.pool': text(2, 'Pool of each logical volume', ({ volume }) => volume.pool, {
      details: 'The name within the group of its thin, VDO or cache pool. A volume without one has no value.',
    }),
    'dmlvm.lv.active': gauge(3, 'none', 'Whether each logical volume is active', ({ isActive }) => flag(isActive), {
      type: 'u32',
      details: 'Whether the kernel of this host has its device now.',
    }),
    [HEALTH]: text(4, 'Health of each logical volume', (row) => healthOf?.(row), {
      details:
        'ok, partial, suspended, failed, out_of_data, metadata_read_only, needs_check, invalid, merge_failed, "refresh needed" or "mismatches exist". A volume whose status cannot be had has no value.',
    }),
    'dmlvm.lv.device_name': text(5, 'Device-mapper name of each logical volume', ({ deviceName }) => deviceName, {
      details: 'The name that it has while active, without a layer such as -tpool.',
    }),
    'dmlvm.lv.cache_mode': text(
      6,
      'Mode of the cache of each logical volume',
      ({ group, volume }) => dataPartOf(group, volume)?.lastSegment?.cacheMode,
      {
        details:
          "By LVM's metadata, so a failed cache has it too. For a pool, that of its data. Without a cache, no value.",
      },
    ),
  },
});
