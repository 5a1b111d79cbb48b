import { fixed, type Family } from '../../../../pmda/index.js';
import { positionMetrics, counterMetrics } from './counters.js';
import { regionLabels } from './labels.js';
import { seriesFamily, unchanged } from './recipes.js';
import { Serial, seriesOf } from '../reading.js';
import { groupTotals } from '../history/layouts.js';

export const groupStats: Family = seriesFamily({
  name: 'dmstats.group',
  cluster: Serial.groups,
  read: seriesOf(groupTotals),
  indom: {
    serial: Serial.groups,
    help: 'Groups of regions, and mapped files',
    details:
      'Named by their alias, which for a mapped file is its name. A group without one is DEVICE/GROUP_ID, and ' +
      'groups that share one are DEVICE/GROUP_ID/ALIAS.',
    name: (group) => group.name,
    labels: regionLabels,
  },
  metrics: {
    ...counterMetrics('dmstats.group', 'group'),
    ...positionMetrics('dmstats.group', 'group'),
    ...unchanged({
      'dmstats.group.regions': fixed(16, 'count', 'Regions counted in each group', (group) => group.members.length, {
        details:
          'For a mapped file, its extents. Of members that overlap, only the set that covers the most is counted.',
      }),
    }),
  },
});
