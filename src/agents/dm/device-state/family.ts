import { namesBelow } from '../../../devmapper/block-devices.js';
import type { Device } from '../../../devmapper/devices.js';
import type { Silence } from '../../../devmapper/stalls/watch.js';
import { laneOf, Queries } from '../../../devmapper/queries.js';
import { errorSectorsOf, sectorsIn } from '../../../devmapper/targets/error.js';
import { isBeingMerged } from '../../../devmapper/targets/snapshot.js';
import { parseTargetList, type Table, type Tables } from '../../../devmapper/targets/read/tables.js';
import { family, gauge, text, type Family, type ReportFault, type Request } from '../../../pmda/index.js';
import { includedAmong, kernelTimeoutMs, reportFaults } from '../devices.js';
import { bytes, flag } from '../targets/quantities.js';
import { deviceIndom, tablesFor } from '../targets/reading.js';
import { StatusTimeouts } from './status-timeouts.js';
import { pollForStalls, stalls } from './stall-watch.js';

const INACTIVE_TABLE = 'dmdevice.inactive_table';
const WATCHED = [INACTIVE_TABLE, 'dmdevice.suspended_seconds', 'dmdevice.silent_seconds', 'dmdevice.silent_cause'];

interface Row {
  readonly device: Device;
  readonly tables: Tables;
  readonly table: Table | undefined;
  // Computed on first use, and valid until the tables change.
  below?: string;
  errorSectors?: bigint;
}

let last: { readonly tables: Tables; readonly devices: readonly Device[]; readonly rows: readonly Row[] } | undefined;

/** For each suspended device. Kept outside the rows, which stay the same between fetches. */
let inactiveTables = new Map<Device, boolean | undefined>();

async function findInactiveTables(devices: readonly Device[], request: Request): Promise<void> {
  const suspended = devices.filter((device) => stalls.suspendedSince(device) !== undefined);
  const queries = suspended.map((device) => ({ device, command: 'table', lane: laneOf('table', device) }));
  const { texts } = await new Queries(queries).run(kernelTimeoutMs(request));
  const hasOne = (text: string | undefined): boolean | undefined =>
    text ? parseTargetList(text).hasInactiveTable === true : undefined;
  inactiveTables = new Map(suspended.map((device, index) => [device, hasOne(texts[index])]));
}

async function readRows(request: Request, report: ReportFault): Promise<readonly Row[]> {
  const tables = await tablesFor(request);
  const devices = await includedAmong(tables.devices);
  reportFaults(tables.faults, report);
  if (devices.length > 0 && WATCHED.some((metric) => request.wants(metric))) {
    await Promise.all([pollForStalls(), StatusTimeouts.refresh(request)]);
  }
  if (request.wants(INACTIVE_TABLE)) await findInactiveTables(devices, request);
  if (last?.tables !== tables || last.devices !== devices) {
    const rows = devices.map((device) => ({ device, tables, table: tables.byNumber.get(device.number) }));
    last = { tables, devices, rows: Object.freeze(rows) };
  }
  return last.rows;
}

function silenceOf({ device }: Row): Silence | undefined {
  const since = StatusTimeouts.since(device);
  const seen = stalls.silenceOf(device);
  if (since === undefined) return seen;
  return { since: Math.min(since, seen?.since ?? since), cause: seen?.cause ?? 'its status does not come' };
}

function lostSectorsOf(table: Table, tables: Tables): bigint {
  const sectors = errorSectorsOf(table, tables);
  return sectors > 0n && isBeingMerged(table.device, tables) ? 0n : sectors;
}

/** At least 1 ms, because 0 means that the device is not suspended or silent. */
function secondsSince(time: number | undefined): number {
  return time === undefined ? 0 : Math.max(1, Math.round(performance.now() - time)) / 1000;
}

export const deviceFamily: Family = family<Row>({
  name: 'dmdevice',
  cluster: 85,
  read: readRows,
  indom: deviceIndom(85, 'Device-mapper devices', 'Every device that is not excluded, with a region or without.'),
  metrics: {
    'dmdevice.suspended_seconds': gauge(
      0,
      'sec',
      'How long each device has been suspended',
      ({ device }) => secondsSince(stalls.suspendedSince(device)),
      {
        type: 'double',
        details:
          '0 while it is not. Counted from when the agent first saw it, which looks every few seconds by itself.',
      },
    ),
    'dmdevice.silent_seconds': gauge(
      1,
      'sec',
      'How long each device has not answered',
      (row) => secondsSince(silenceOf(row)?.since),
      {
        type: 'double',
        details:
          '0 while it answers. A device is silent when none of its requests in flight has completed for a second or more, ' +
          'or when its status does not come. A pool or cache is also silent while a device that it is made of is stalled.',
      },
    ),
    'dmdevice.silent_cause': text(2, 'Why each silent device does not answer', (row) => silenceOf(row)?.cause, {
      details: 'Such as "vg0-pool_tmeta is suspended". A device that answers has no value.',
    }),
    'dmdevice.error_sectors': gauge(
      3,
      'count',
      'Sectors that map to the error target',
      (row) => row.table && (row.errorSectors ??= lostSectorsOf(row.table, row.tables)),
      {
        details:
          'All I/O to them fails, as where LVM has activated a volume without one of its disks. Linear and striped targets are followed down. A snapshot that LVM has closed in order to merge it gives 0.',
      },
    ),
    'dmdevice.size_bytes': gauge(4, 'byte', 'Size of each device', ({ table }) => table && bytes(sectorsIn(table)), {
      details: 'The length of its table. A device without a table has no value.',
    }),
    'dmdevice.kind': text(
      5,
      'Types of target in each device',
      ({ table }) => table && [...new Set(table.targets.map(({ type }) => type))].join(),
      {
        details: 'Such as linear, thin or multipath. Several are joined by commas.',
      },
    ),
    'dmdevice.below': text(
      6,
      'Devices that each device is directly made of',
      (row) => (row.below ??= namesBelow(row.device.number).join(' ')),
      {
        details:
          "Joined by spaces: instance names for device-mapper's devices, and the kernel's names, such as sda2, for others.",
      },
    ),
    'dmdevice.subsystem': text(
      7,
      'Program that manages each device',
      ({ device }) => /^(\w+)-/.exec(device.uuid)?.[1] ?? '',
      {
        details: 'The first word of its uuid, such as LVM, CRYPT or mpath. Empty where the uuid has none.',
      },
    ),
    [INACTIVE_TABLE]: gauge(
      8,
      'none',
      'Whether each suspended device has a second table',
      ({ device }) => flag(inactiveTables.get(device)),
      {
        type: 'u32',
        details: 'A resume would put that table to use. A device that is not suspended has no value.',
      },
    ),
  },
});
