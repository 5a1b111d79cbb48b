import { kernelNameOf } from '../../../devmapper/block-devices.js';
import type { Device } from '../../../devmapper/devices.js';
import {
  parsePathChecks,
  priorityOf,
  SHOW_PATHS,
  type PathChecks,
} from '../../../devmapper/targets/multipath-checks.js';
import { Daemon, DaemonLate, MULTIPATHD } from '../../../devmapper/targets/multipath-daemon.js';
import { multipathMaps, type MultipathMap, type Path, type PathGroup } from '../../../devmapper/targets/multipath.js';
import { shared, type ReportFault, type Request } from '../../../pmda/index.js';
import { kernelPatience } from '../devices.js';
import { rowsOf } from './reading.js';

export const PRIORITY = 'dmmultipath.path.priority';
export const CHECKER_STATE = 'dmmultipath.path.device.path_status';

const DAEMON_PATIENCE_MS = 1000;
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

export const readMaps: (request: Request, report: ReportFault) => Promise<readonly MultipathMap[]> =
  rowsOf(multipathMaps);

const daemon = new Daemon(MULTIPATHD);

const askDaemon = shared(async (request) => {
  const reply = await daemon.ask(SHOW_PATHS, Math.min(DAEMON_PATIENCE_MS, kernelPatience(request) / 2));
  return reply === undefined ? NO_CHECKS : parsePathChecks(reply);
});

/** The maps, and multipathd's view of their paths if `metric` is wanted. A fault of the daemon costs only that view. */
async function readChecked(
  metric: string,
  request: Request,
  report: ReportFault,
): Promise<[readonly MultipathMap[], PathChecks]> {
  const maps = await readMaps(request, report);
  if (maps.length === 0 || !request.wants(metric)) return [maps, NO_CHECKS];
  try {
    return [maps, await askDaemon(request)];
  } catch (error) {
    report(error instanceof DaemonLate ? 'timeout' : 'error', `multipathd: ${(error as Error).message}`);
    return [maps, NO_CHECKS];
  }
}

function groupsOf({ device, groups }: MultipathMap): Omit<GroupRow, 'priority'>[] {
  return groups.map((group, index) => ({ device, instance: `${device.name}:path_${index}`, group }));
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
