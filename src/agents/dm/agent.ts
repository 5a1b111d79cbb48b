import { health, type Agent } from '../../pmda/index.js';
import { startKeepingRegions } from './keeper.js';
import { areaStats } from './stats/areas.js';
import { deviceStats } from './stats/devices.js';
import { groupStats } from './stats/groups.js';
import { histograms } from './stats/histograms.js';
import { regionStats } from './stats/regions.js';

export const agent: Agent = {
  name: 'dm',
  domain: 129,
  start: startKeepingRegions,
  families: [
    deviceStats,
    ...histograms,
    regionStats,
    areaStats,
    groupStats,
    ...health({ root: 'dmstats', cluster: 71, serial: 71 }),
  ],
};
