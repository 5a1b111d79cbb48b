import { Outcome } from '../../native/dm.js';
import type { Device } from '../devices.js';
import { errorOn, faultOn, type Fault } from '../faults.js';
import { laneOf, Queries } from '../queries.js';
import type { TargetKind } from './reader.js';
import { soleTarget } from './status.js';
import { parseStatistics, type Statistics } from './vdo-statistics.js';
import type { StatisticsFolder, VdoSysfs } from './vdo-sysfs.js';

export interface VdoTarget {
  readonly device: Device;
  readonly parameters: string;
}

export interface VdoVolume {
  readonly device: Device;
  readonly name: string;
  readonly statistics: Statistics;
}

interface Reading {
  readonly volumes: VdoVolume[];
  readonly faults: Fault[];
}

/** Only finds the volumes, because how to ask for their statistics depends on the driver. */
export const vdoTargets: TargetKind<VdoTarget> = {
  types: ['vdo'],
  asks: ['table'],
  lane: ({ device }) => laneOf('status', device, 1),
  parse: ([reply], { device }) => {
    const target = soleTarget(reply!, 'vdo');
    return target && { device, parameters: target.parameters };
  },
};

// The message only copies counters, and is answered while the volume, or the storage below it, is suspended.
async function ask(devices: readonly Device[], timeoutMs: number, into: Reading): Promise<void> {
  if (devices.length === 0) return;
  const queries = new Queries(devices.map((device) => ({ device, ask: 'stats', lane: laneOf('status', device) })));
  const { texts, faults } = await queries.run(timeoutMs);
  into.faults.push(...faults);
  devices.forEach((device, index) => {
    const reply = texts[index];
    try {
      if (reply !== undefined) into.volumes.push({ device, name: device.name, statistics: parseStatistics(reply) });
    } catch (error) {
      into.faults.push(errorOn(device, error));
    }
  });
}

export async function readVolumes(targets: readonly VdoTarget[], sysfs: VdoSysfs, timeoutMs: number): Promise<Reading> {
  const reading: Reading = { volumes: [], faults: [] };
  const readFolder = async (device: Device, { name, path }: StatisticsFolder): Promise<void> => {
    try {
      const statistics = await sysfs.read(path, timeoutMs);
      if (statistics === 'late') reading.faults.push(faultOn(device, { outcome: Outcome.late, text: '' })!);
      else if (statistics !== 'gone') reading.volumes.push({ device, name, statistics });
    } catch (error) {
      reading.faults.push(errorOn(device, error));
    }
  };

  const folders: Promise<void>[] = [];
  const current: Device[] = [];
  for (const { device, parameters } of targets) {
    const folder = sysfs.folderOf(device, parameters);
    if (folder) folders.push(readFolder(device, folder));
    else if (!sysfs.hasVersion6()) current.push(device);
    else reading.faults.push(errorOn(device, new Error('VDO has no statistics for it in /sys/kvdo')));
  }
  await Promise.all([...folders, ask(current, timeoutMs, reading)]);
  reading.volumes.sort((left, right) => left.device.minor - right.device.minor);
  return reading;
}
