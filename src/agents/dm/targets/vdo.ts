import { VdoSysfs } from '../../../devmapper/targets/vdo-sysfs.js';
import { readVolumes, vdoTargets, type VdoVolume } from '../../../devmapper/targets/vdo.js';
import { family, type Family } from '../../../pmda/index.js';
import { kernelPatience, reportFaults } from '../devices.js';
import { deviceIndom, rowsOf } from './reading.js';
import { bioMetrics } from './vdo-bios.js';
import { dedupeMetrics } from './vdo-dedupe.js';
import { metadataMetrics } from './vdo-metadata.js';
import { spaceMetrics } from './vdo-space.js';
import { stateMetrics } from './vdo-state.js';

const targetsFor = rowsOf(vdoTargets);
const sysfs = new VdoSysfs();

const vdo = family<VdoVolume>({
  name: 'vdo',
  cluster: 5,
  read: async (request, report) => {
    const targets = await targetsFor(request, report);
    const { volumes, faults } = await readVolumes(targets, sysfs, kernelPatience(request));
    reportFaults(faults, report);
    return volumes;
  },
  indom: {
    ...deviceIndom(
      5,
      'VDO volumes',
      'Named by the device with the vdo target, which under LVM ends in -vpool; with VDO 6, by its folder in /sys/kvdo. A statistic that the driver lacks has no value. Most counters start from 0 when the volume starts.',
    ),
    name: ({ name }) => name,
  },
  metrics: { ...spaceMetrics, ...stateMetrics, ...dedupeMetrics, ...bioMetrics, ...metadataMetrics },
});

export const vdoFamilies: readonly Family[] = [vdo];
