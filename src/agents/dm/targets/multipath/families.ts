import { roundedSize } from '../../../../devmapper/targets/multipath/size.js';
import { busAddressOf, driverStateOf, productOf, type Product } from '../../../../devmapper/targets/multipath/sysfs.js';
import type { MultipathMap, Path } from '../../../../devmapper/targets/multipath/maps.js';
import { family, gauge, text, type Family, type Metric } from '../../../../pmda/index.js';
import { configurationInForce } from '../../configuration/current.js';
import { mostPathsOf, notePaths } from './most-paths.js';
import { CHECKER_STATE, PRIORITY, readGroups, readMaps, readPaths, type GroupRow, type PathRow } from './rows.js';
import { deviceIndom, tablesFor } from '../reading.js';

const EXPECTED = 'dmmultipath.paths.expected';
const OWN = { cluster: 78, type: 'u32' } as const;

function textMetric<Row>(
  item: number,
  help: string,
  details: string,
  value: (row: Row) => string | undefined,
): Metric<Row> {
  return text(item, help, value, { details });
}

function pathsOf({ status }: MultipathMap): Path[] {
  return status.groups.flatMap(({ paths }) => paths);
}

function expectedPaths({ device }: MultipathMap): number {
  return configurationInForce().paths.find(({ matches }) => matches(device.name))?.count ?? mostPathsOf(device);
}

function productBehind(map: MultipathMap): Product | undefined {
  for (const { number } of pathsOf(map)) {
    const product = productOf(number);
    if (product) return product;
  }
  return undefined;
}

const maps = family<MultipathMap>({
  name: 'dmmultipath',
  cluster: 7,
  read: async (request, report) => {
    if (request.wants(EXPECTED)) await notePaths(await tablesFor(request));
    return readMaps(request, report);
  },
  indom: deviceIndom(
    7,
    'Multipath maps',
    'Each device with a multipath target, by its name under /dev/mapper, whether or not multipathd made it.',
  ),
  metrics: {
    'dmmultipath.name': textMetric(
      0,
      'Name of each map',
      'Its alias, or its WWID where it has none.',
      ({ device }) => device.name,
    ),
    'dmmultipath.wwid': textMetric(
      1,
      'Identifier of the storage behind each map',
      'What follows "mpath-" in the uuid. A map with another kind of uuid has no value.',
      ({ device }) => /^mpath-(.+)/.exec(device.uuid)?.[1],
    ),
    'dmmultipath.device': textMetric(
      2,
      "The kernel's name for each map",
      'Such as dm-3. It may differ after a reboot.',
      ({ device }) => `dm-${device.minor}`,
    ),
    'dmmultipath.vendor': textMetric(
      3,
      'Maker of the storage',
      'From the first SCSI or NVMe path that tells it. For NVMe it is always NVME.',
      (map) => productBehind(map)?.vendor,
    ),
    'dmmultipath.product_name': textMetric(
      4,
      'Model of the storage',
      'From the same path as dmmultipath.vendor. It may have spaces.',
      (map) => productBehind(map)?.name,
    ),
    'dmmultipath.size': textMetric(
      5,
      'Size of each map, as rounded text',
      'In powers of 1024, such as 8.0M or 100G.',
      (map) => roundedSize(map.sectors),
    ),
    'dmmultipath.features': textMetric(
      6,
      'Options in force on each map',
      'A count and that many words, such as "1 queue_if_no_path", or "0".',
      ({ status }) => (status.state === 'complete' ? status.features : undefined),
    ),
    'dmmultipath.hardware_handler': textMetric(
      7,
      'Kernel module that switches the storage between groups',
      'A count and that many words, such as "1 alua", or "0" for none.',
      ({ status }) => (status.state === 'complete' ? status.hardwareHandler : undefined),
    ),
    'dmmultipath.permissions': textMetric(8, 'Whether each map takes writes', 'rw or ro.', (map) =>
      map.readOnly ? 'ro' : 'rw',
    ),

    'dmmultipath.paths.active': gauge(
      0,
      'count',
      'Paths that the kernel may use',
      (map) => pathsOf(map).filter(({ failed }) => !failed).length,
      {
        ...OWN,
        details: 'In all groups, those on standby too. At 0, I/O fails, or waits if the map has queue_if_no_path.',
      },
    ),
    'dmmultipath.paths.failed': gauge(
      1,
      'count',
      'Paths that the kernel has marked as failed',
      (map) => pathsOf(map).filter(({ failed }) => failed).length,
      {
        ...OWN,
        details:
          'A path that multipathd has taken out of the map is not counted: compare with dmmultipath.paths.expected.',
      },
    ),
    [EXPECTED]: gauge(2, 'count', 'Paths that each map should have', expectedPaths, {
      ...OWN,
      details:
        'The most that a map with its uuid has had, also before a reboot, unless a "paths" rule in the configuration gives the number.',
    }),
  },
});

const groups = family<GroupRow>({
  name: 'dmmultipath.path',
  cluster: 8,
  read: readGroups,
  indom: {
    ...deviceIndom(
      8,
      'Path groups of multipath maps',
      "Named MAP:path_N, where N counts from 0 in the order of the map's table. The kernel's messages count from 1.",
    ),
    name: ({ instance }) => instance,
  },
  metrics: {
    'dmmultipath.path.selector_algorithm': textMetric(
      0,
      'How each group spreads I/O over its paths',
      'The selector, a count and that many arguments, such as "service-time 0".',
      ({ group }) => group.selector,
    ),
    [PRIORITY]: gauge(1, 'none', 'Priority of each group', ({ priority }) => priority, {
      details:
        "The mean of multipathd's priorities for the ready and ghost paths, or 0 with none. No value unless multipathd runs and answers.",
    }),
    'dmmultipath.path.status': textMetric(
      2,
      'Role of each group',
      'active for the group that I/O goes to, enabled for one on standby, disabled for one that is tried last. A new map may have no active group before its first I/O.',
      ({ group }) => group.state,
    ),
  },
});

const paths = family<PathRow>({
  name: 'dmmultipath.path.device',
  cluster: 9,
  read: readPaths,
  indom: {
    ...deviceIndom(
      9,
      'Paths of multipath maps',
      "Named MAP:path_N:DEVICE. DEVICE is the kernel's name, or MAJOR:MINOR once the device has vanished. The labels are the map's.",
    ),
    name: ({ instance }) => instance,
  },
  metrics: {
    'dmmultipath.path.device.bus_id': textMetric(
      0,
      'Bus address of each path',
      'HOST:CHANNEL:TARGET:LUN for SCSI, and HOST:CONTROLLER:DISK:NAMESPACE for NVMe. Other paths have no value.',
      ({ path }) => busAddressOf(path.number),
    ),
    'dmmultipath.path.device.dev_name': textMetric(
      1,
      "The kernel's name for each path",
      'Such as sdb. No value once the device has vanished.',
      ({ kernelName }) => kernelName,
    ),
    'dmmultipath.path.device.dev_id': textMetric(
      2,
      'Device number of each path',
      'MAJOR:MINOR.',
      ({ path }) => path.number,
    ),
    'dmmultipath.path.device.device_status': textMetric(
      3,
      'Whether device-mapper may use each path',
      'active or failed, as the kernel has it at the time of the fetch.',
      ({ path }) => (path.failed ? 'failed' : 'active'),
    ),
    [CHECKER_STATE]: textMetric(
      4,
      "Result of multipathd's last check of each path",
      'Such as ready, faulty, ghost, shaky or "i/o pending", and undef for a path that it does not check. No value unless multipathd runs and answers.',
      ({ checkerState }) => checkerState,
    ),
    'dmmultipath.path.device.kernel_status': textMetric(
      5,
      "State of each path's driver",
      'running or offline. A path that is blocked while its link recovers is still running. Only SCSI and NVMe paths have a value.',
      ({ path }) => driverStateOf(path.number),
    ),
  },
});

export const multipathFamilies: readonly Family[] = [maps, groups, paths];
