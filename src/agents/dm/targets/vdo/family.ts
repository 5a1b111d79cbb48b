import { VdoSysfs } from '../../../../devmapper/targets/vdo/sysfs.js';
import { readVolumes, vdoTargets, type VdoVolume } from '../../../../devmapper/targets/vdo/volumes.js';
import { family, shared, type Family } from '../../../../pmda/index.js';
import { kernelTimeoutMs, reportFaults } from '../../devices.js';
import { withAutoextends, type Extensible } from '../../lvm/autoextend-flag.js';
import { StatusTimeouts } from '../../device-state/status-timeouts.js';
import { deviceIndom, readingOf } from '../reading.js';
import { bioMetrics } from './bios.js';
import { dedupeMetrics } from './dedupe.js';
import { metadataMetrics } from './metadata.js';
import { spaceMetrics, usedPercent } from './space.js';
import { stateMetrics } from './state.js';

const targetsFor = readingOf(vdoTargets);
const sysfs = new VdoSysfs();

const readStatistics = shared(async (request) => {
  const targets = await targetsFor(request);
  const askedAt = performance.now();
  const { volumes, faults } = await readVolumes(targets.values, sysfs, kernelTimeoutMs(request));
  timedOut.note(faults, askedAt);
  return { volumes, faults: [...targets.faults, ...faults] };
});
const timedOut: StatusTimeouts = new StatusTimeouts(readStatistics);

const vdo = family<Extensible<VdoVolume>>({
  name: 'vdo',
  cluster: 5,
  read: async (request, report) => {
    const { volumes, faults } = await readStatistics(request);
    reportFaults(faults, report);
    return request.wants('vdo.dev.autoextends')
      ? withAutoextends(volumes, request, (volume) => [{ percent: usedPercent(volume) }])
      : volumes;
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
