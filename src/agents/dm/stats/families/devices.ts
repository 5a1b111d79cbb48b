import { coveredShare } from '../../../../devmapper/stats/cover.js';
import { gauge, type Family } from '../../../../pmda/index.js';
import { deviceLabels } from '../../devices.js';
import { counterMetrics } from './counters.js';
import { seriesFamily, unchanged } from './recipes.js';
import { Serial, seriesOf } from '../reading.js';
import type { Series } from '../history/series.js';
import { deviceTotals } from '../history/layouts.js';

function coverage({ members }: Series): number | undefined {
  const { sectors } = members[0]!.disk;
  const cover = members.map(({ region }) => region);
  return sectors ? coveredShare(cover, sectors) : undefined;
}

function requestBased({ members }: Series): number {
  return Number(members[0]!.disk.isRequestBased);
}

export const deviceStats: Family = seriesFamily({
  name: 'dmstats',
  cluster: Serial.devices,
  read: seriesOf(deviceTotals),
  indom: {
    serial: Serial.devices,
    help: 'Devices that have statistics regions',
    details: "Named as in dmsetup ls. A device's values add up the disjoint regions that cover the most of it.",
    name: (total) => total.name,
    labels: (total) => deviceLabels(total.device),
  },
  metrics: {
    ...counterMetrics('dmstats', 'device'),
    ...unchanged({
      'dmstats.coverage': gauge(0, 'none', 'Share of each device that its totals cover', coverage, {
        cluster: 70,
        type: 'double',
        details: "From 0 to 1. Below 1, I/O to the rest of the device is missing from the device's counters.",
      }),
      'dmstats.request_based': gauge(1, 'none', 'Whether each device is request-based', requestBased, {
        cluster: 70,
        type: 'u32',
        details:
          "1 for multipath without queue_mode bio, where the kernel's regions have wrong latencies and count requeues. " +
          'Such a device has no bins, and its counts and times are corrected from /proc/diskstats.',
      }),
    }),
  },
});
