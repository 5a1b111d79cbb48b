import { coveredShare } from '../../../devmapper/cover.js';
import { sectorsOf } from '../../../devmapper/devices.js';
import { family, gauge, type Family } from '../../../pmda/index.js';
import { deviceLabels } from '../devices.js';
import { thirteenCounters } from './counters.js';
import { Serial, seriesOf } from './reading.js';
import type { Series } from './series.js';
import { deviceTotals } from './shapes.js';

function coverage({ device, members }: Series): number | undefined {
  const sectors = sectorsOf(device);
  const cover = members.map(({ region }) => region);
  return sectors ? coveredShare(cover, sectors) : undefined;
}

export const deviceStats: Family = family({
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
    ...thirteenCounters('dmstats', 'device'),
    'dmstats.coverage': gauge(0, 'none', 'Share of each device that its totals cover', coverage, {
      cluster: 70,
      type: 'double',
      details: "From 0 to 1. Below 1, I/O to the rest of the device is missing from the device's counters.",
    }),
  },
});
