import { kernelNameOf } from '../../../../devmapper/block-devices.js';
import type { Device } from '../../../../devmapper/devices.js';
import {
  parsePathChecks,
  priorityOf,
  SHOW_PATHS,
  type PathChecks,
} from '../../../../devmapper/targets/multipath/checks.js';
import { MultipathdClient, MultipathdTimeout, MULTIPATHD } from '../../../../devmapper/targets/multipath/daemon.js';
import {
  multipathMaps,
  type MultipathMap,
  type Path,
  type PathGroup,
} from '../../../../devmapper/targets/multipath/maps.js';
import { shared, type ReportFault, type Request } from '../../../../pmda/index.js';
import { kernelTimeoutMs } from '../../devices.js';
import { rowsOf } from '../reading.js';

export const PRIORITY = 'dmmultipath.path.priority';
export const CHECKER_STATE = 'dmmultipath.path.device.path_status';

const MULTIPATHD_TIMEOUT_MS = 1000;
const NO_CHECKS: PathChecks = new Map();

export interface GroupRow {
  readonly device: Device;
  readonly instance: string;
  readonly group: PathGroup;
  readonly priority: number | undefined;
}

export interface PathRow {
  readonly device: Device;
  readonly instance: string;
  readonly path: Path;
  readonly kernelName: string | undefined;
  readonly checkerState: string | undefined;
}

const readRows = rowsOf(multipathMaps);

export async function readMaps(request: Request, report: ReportFault): Promise<readonly MultipathMap[]> {
  const maps = await readRows(request, report);
  for (const { device, status } of maps) {
    if (status.state === 'paths-only') report('error', `${device.name}: ${status.tableError}`);
  }
  return maps;
}

const daemon = new MultipathdClient(MULTIPATHD);

const queryMultipathd = shared(async (request) => {
  const reply = await daemon.request(SHOW_PATHS, Math.min(MULTIPATHD_TIMEOUT_MS, kernelTimeoutMs(request) / 2));
  const errors: string[] = [];
  const checks = reply === undefined ? NO_CHECKS : parsePathChecks(reply, (message) => errors.push(message));
  return { checks, errors };
});

/** The maps, and multipathd's path checks if `metric` is wanted. If multipathd fails, the maps are still returned. */
async function readChecked(
  metric: string,
  request: Request,
  report: ReportFault,
): Promise<[readonly MultipathMap[], PathChecks]> {
  const maps = await readMaps(request, report);
  if (maps.length === 0 || !request.wants(metric)) return [maps, NO_CHECKS];
  try {
    const { checks, errors } = await queryMultipathd(request);
    for (const message of errors) report('error', `multipathd: ${message}`);
    return [maps, checks];
  } catch (error) {
    report(error instanceof MultipathdTimeout ? 'timeout' : 'error', `multipathd: ${(error as Error).message}`);
    return [maps, NO_CHECKS];
  }
}

function groupsOf({ device, status }: MultipathMap): Omit<GroupRow, 'priority'>[] {
  return status.groups.map((group, index) => ({ device, instance: `${device.name}:path_${index}`, group }));
}

export async function readGroups(request: Request, report: ReportFault): Promise<GroupRow[]> {
  const [maps, checks] = await readChecked(PRIORITY, request, report);
  return maps.flatMap(groupsOf).map((row) => ({ ...row, priority: priorityOf(row.group, checks) }));
}

export async function readPaths(request: Request, report: ReportFault): Promise<PathRow[]> {
  const [maps, checks] = await readChecked(CHECKER_STATE, request, report);
  return maps.flatMap(groupsOf).flatMap(({ device, instance, group }) =>
    group.paths.map((path) => {
      const kernelName = kernelNameOf(path.number);
      const checkerState = checks.get(path.number)?.state;
      return { device, instance: `${instance}:${kernelName ?? path.number}`, path, kernelName, checkerState };
    }),
  );
}
