import type { Device } from '../../../devmapper/devices.js';
import { TargetReader, type TargetKind } from '../../../devmapper/targets/reader.js';
import { TableReader } from '../../../devmapper/targets/tables.js';
import { shared, type Indom, type ReportFault, type Request } from '../../../pmda/index.js';
import { allDevicesFor, deviceLabels, includedAmong, kernelPatience, reportFaults } from '../devices.js';

const tableReader = new TableReader();

// Of excluded devices too, because an excluded volume still has a claim on its pool.
const tablesFor = shared((request) => tableReader.read(() => allDevicesFor(request), kernelPatience(request) / 2));

/** The `read` of a family with a row for each device of this kind. Families that use one such `read` share a reading. */
export function rowsOf<Row>(kind: TargetKind<Row>): (request: Request, report: ReportFault) => Promise<readonly Row[]> {
  const reader = new TargetReader(kind);
  const read = shared(async (request) => {
    const tables = await tablesFor(request);
    const devices = await includedAmong(tables.devices);
    const { values, faults } = await reader.read(devices, tables, kernelPatience(request));
    return { values, faults: [...tables.faults, ...faults] };
  });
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
