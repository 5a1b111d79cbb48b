import type { Device } from '../../devices.js';
import { deviceError, type Fault } from '../../faults.js';
import { laneOf, Queries } from '../../queries.js';
import type { TargetKind } from '../read/reader.js';
import { soleTarget } from '../read/status-line.js';
import { parseStatistics, type Statistics } from './statistics.js';
import type { StatisticsSource, VdoSysfs } from './sysfs.js';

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
  commands: ['table'],
  lane: ({ device }) => laneOf('status', device, 1),
  parse: ([reply], { device }) => {
    const target = soleTarget(reply!, 'vdo');
    return target && { device, parameters: target.parameters };
  },
};

function sourceFor({ device, parameters }: VdoTarget, sysfs: VdoSysfs): StatisticsSource {
  const inFiles = sysfs.sourceFor(device, parameters);
  if (inFiles) return inFiles;
  if (sysfs.hasVersion6()) throw new Error('VDO has no statistics for it in /sys/kvdo');
  // The message only copies counters, and is answered while the volume, or the storage below it, is suspended.
  return { name: device.name, commands: ['stats'], parse: ([reply]) => parseStatistics(reply!) };
}

export async function readVolumes(targets: readonly VdoTarget[], sysfs: VdoSysfs, timeoutMs: number): Promise<Reading> {
  const faults = new Map<Device, Fault>();
  const attempt = <Value>(device: Device, work: () => Value): Value[] => {
    try {
      return [work()];
    } catch (error) {
      faults.set(device, deviceError(device, error));
      return [];
    }
  };

  const sources = targets.flatMap((target) =>
    attempt(target.device, () => ({ device: target.device, ...sourceFor(target, sysfs) })),
  );
  const queries = sources.flatMap(({ device, commands }) =>
    commands.map((command) => ({ device, command, lane: laneOf('status', device) })),
  );
  const replies = await new Queries(queries).run(timeoutMs);
  for (const fault of replies.faults) faults.set(fault.device, fault);

  const late = new Set(replies.faults.filter(({ kind }) => kind === 'timeout').map(({ device }) => device));
  let taken = 0;
  const volumes = sources.flatMap(({ device, name, commands, parse }) => {
    const texts = replies.texts.slice(taken, (taken += commands.length));
    // If one file cannot be read, the volume keeps its other statistics.
    const isPartial = faults.has(device) && !late.has(device) && texts.some((text) => text !== undefined);
    if (!isPartial && texts.includes(undefined)) return [];
    return attempt(device, () => ({ device, name, statistics: parse(texts) }));
  });
  return { volumes, faults: [...faults.values()] };
}
