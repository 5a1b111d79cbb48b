import { fixed, type Family } from '../../../../pmda/index.js';
import { positionMetrics, counterMetrics } from './counters.js';
import { regionLabels } from './labels.js';
import { seriesFamily, unchanged } from './recipes.js';
import { Serial, seriesOf } from '../reading.js';
import { regionTotals } from '../history/layouts.js';

export const regionStats: Family = seriesFamily({
  name: 'dmstats.region',
  cluster: Serial.regions,
  read: seriesOf(regionTotals),
  indom: {
    serial: Serial.regions,
    help: 'Statistics regions',
    details: 'Named DEVICE:REGION. Every region is here, whatever its program id, and even if it overlaps another.',
    name: (region) => region.name,
    labels: regionLabels,
  },
  metrics: {
    ...counterMetrics('dmstats.region', 'region'),
    ...positionMetrics('dmstats.region', 'region'),
    ...unchanged({
      'dmstats.region.areas': fixed(16, 'count', 'Areas in each region', ({ members }) => members[0]!.region.areas, {
        details: 'The number of equal parts that the kernel counts apart. The last may be shorter.',
      }),
    }),
  },
});
