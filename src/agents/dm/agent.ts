import { health, type Agent } from '../../pmda/index.js';
import { startKeepingRegions } from './keeper.js';
import { areaStats } from './stats/areas.js';
import { deviceStats } from './stats/devices.js';
import { groupStats } from './stats/groups.js';
import { histograms } from './stats/histograms.js';
import { regionStats } from './stats/regions.js';
import { cacheFamily } from './targets/cache.js';
import { cryptFamily } from './targets/crypt.js';
import { multipathFamilies } from './targets/multipath.js';
import { raidFamily } from './targets/raid.js';
import { snapshotFamily } from './targets/snapshot.js';
import { thinFamilies } from './targets/thin.js';
import { vdoFamilies } from './targets/vdo.js';
import { writecacheFamily } from './targets/writecache.js';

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
    ...thinFamilies,
    cacheFamily,
    cryptFamily,
    ...multipathFamilies,
    ...vdoFamilies,
    snapshotFamily,
    raidFamily,
    writecacheFamily,
    ...health({ root: 'dmstats', cluster: 71, serial: 71 }),
  ],
};
