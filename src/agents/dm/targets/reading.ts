import type { Device } from '../../../devmapper/devices.js';
import type { Fault } from '../../../devmapper/faults.js';
import { GuardedReader } from '../../../devmapper/targets/read/guarded-reader.js';
import type { TargetKind } from '../../../devmapper/targets/read/reader.js';
import { TableReader, type Tables } from '../../../devmapper/targets/read/tables.js';
import { shared, type Indom, type ReportFault, type Request } from '../../../pmda/index.js';
import { allDevicesFor, deviceLabels, includedAmong, kernelTimeoutMs, reportFaults } from '../devices.js';
import { StatusTimeouts } from '../device-state/status-timeouts.js';

export const tableReader: TableReader = new TableReader();

// Includes excluded devices, because an excluded thin volume still counts toward its pool's promised size.
export const tablesFor: (request: Request) => Promise<Tables> = shared((request) =>
  tableReader.read(() => allDevicesFor(request), kernelTimeoutMs(request) / 2),
);

/** Reads the devices of this kind once for each request. If `needsStatus` is false, only their tables are used. */
export function readingOf<Row>(
  kind: TargetKind<Row>,
  needsStatus: (request: Request) => boolean = () => true,
): (request: Request) => Promise<{ values: readonly Row[]; faults: readonly Fault[] }> {
  const reader = new GuardedReader(kind);
  const read = shared(async (request) => {
    const tables = await tablesFor(request);
    const devices = await includedAmong(tables.devices);
    if (!needsStatus(request) && timedOut.isEmpty)
      return { values: reader.readTables(devices, tables), faults: tables.faults };
    const askedAt = performance.now();
    const { values, faults } = await reader.read(devices, tables, kernelTimeoutMs(request));
    timedOut.note(faults, askedAt);
    return { values, faults: [...tables.faults, ...faults] };
  });
  const timedOut: StatusTimeouts = new StatusTimeouts(read);
  return read;
}

/** The `read` of a family with a row for each device of this kind. Families that use one such `read` share a reading. */
export function rowsOf<Row>(
  kind: TargetKind<Row>,
  needsStatus?: (request: Request) => boolean,
): (request: Request, report: ReportFault) => Promise<readonly Row[]> {
  const read = readingOf(kind, needsStatus);
  return async (request, report) => {
    const { values, faults } = await read(request);
    reportFaults(faults, report);
    return values;
  };
}

/** An indom whose instances are devices. */
export function deviceIndom(serial: number, help: string, details: string): Indom<{ readonly device: Device }> {
  return { serial, help, details, name: ({ device }) => device.name, labels: ({ device }) => deviceLabels(device) };
}
