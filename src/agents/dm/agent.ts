import { health, type Agent } from '../../pmda/index.js';
import { followConfiguration } from './configuration/current.js';
import { pendingFamily } from './keep/pending.js';
import { startKeepingRegions } from './keep/schedule.js';
import { lvmFamilies } from './lvm/families/all.js';
import { mountFamily } from './mounts.js';
import { areaStats } from './stats/families/areas.js';
import { deviceStats } from './stats/families/devices.js';
import { groupStats } from './stats/families/groups.js';
import { histograms } from './stats/families/histograms.js';
import { endFollowing, readOutsideFetch } from './stats/reading.js';
import { regionStats } from './stats/families/regions.js';
import { cacheFamily } from './targets/cache.js';
import { cryptFamily } from './targets/crypt.js';
import { integrityFamily } from './targets/integrity.js';
import { multipathFamilies } from './targets/multipath/families.js';
import { raidFamily } from './targets/raid.js';
import { snapshotFamily } from './targets/snapshot.js';
import { thinFamilies } from './targets/thin.js';
import { thinBackingFamily } from './targets/thin-backing.js';
import { vdoFamilies } from './targets/vdo/family.js';
import { verityFamily } from './targets/verity.js';
import { writecacheFamily } from './targets/writecache.js';
import { deviceFamily } from './device-state/family.js';
import { watchForStalls } from './device-state/stall-watch.js';

export const agent: Agent = {
  name: 'dm',
  domain: 129,
  start: () => {
    startKeepingRegions(readOutsideFetch);
    followConfiguration(endFollowing);
    watchForStalls();
  },
  families: [
    deviceStats,
    ...histograms,
    regionStats,
    areaStats,
    groupStats,
    pendingFamily,
    deviceFamily,
    ...lvmFamilies,
    ...thinFamilies,
    cacheFamily,
    cryptFamily,
    ...multipathFamilies,
    ...vdoFamilies,
    snapshotFamily,
    raidFamily,
    writecacheFamily,
    verityFamily,
    integrityFamily,
    thinBackingFamily,
    mountFamily,
    ...health({ root: 'dmstats', cluster: 71, serial: 71 }),
  ],
};
