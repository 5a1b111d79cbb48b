import type { Device } from '../devices.js';
import { errorOn, type Fault } from '../faults.js';
import { laneOf, Queries } from '../queries.js';
import type { TargetKind } from './reader.js';
import { soleTarget } from './status.js';
import { parseStatistics, type Statistics } from './vdo-statistics.js';
import type { Inquiry, VdoSysfs } from './vdo-sysfs.js';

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

function inquiryFor({ device, parameters }: VdoTarget, sysfs: VdoSysfs): Inquiry {
  const inFiles = sysfs.inquiryFor(device, parameters);
  if (inFiles) return inFiles;
  if (sysfs.hasVersion6()) throw new Error('VDO has no statistics for it in /sys/kvdo');
  // The message only copies counters, and is answered while the volume, or the storage below it, is suspended.
  return { name: device.name, asks: ['stats'], parse: ([reply]) => parseStatistics(reply!) };
}

export async function readVolumes(targets: readonly VdoTarget[], sysfs: VdoSysfs, timeoutMs: number): Promise<Reading> {
  const faults = new Map<Device, Fault>();
  const attempt = <Value>(device: Device, work: () => Value): Value[] => {
    try {
      return [work()];
    } catch (error) {
      faults.set(device, errorOn(device, error));
      return [];
    }
  };

  const inquiries = targets.flatMap((target) =>
    attempt(target.device, () => ({ device: target.device, ...inquiryFor(target, sysfs) })),
  );
  const queries = inquiries.flatMap(({ device, asks }) =>
    asks.map((ask) => ({ device, ask, lane: laneOf('status', device) })),
  );
  const replies = await new Queries(queries).run(timeoutMs);
  for (const fault of replies.faults) faults.set(fault.device, fault);

  let taken = 0;
  const volumes = inquiries.flatMap(({ device, name, asks, parse }) => {
    const texts = replies.texts.slice(taken, (taken += asks.length));
    if (!texts.every((text) => text !== undefined)) return [];
    return attempt(device, () => ({ device, name, statistics: parse(texts) }));
  });
  return { volumes, faults: [...faults.values()] };
}
