import { join } from 'node:path';
import { writeArchive, type Archive, type ArchiveMetric, type ArchiveSample } from '../../scripts/archives/write.js';
import { CLI, medianCosts } from './measure.js';
import { table } from '../table.js';

const VOLUMES = 500;
const MINUTES = 60;

/** Each volume lies on a crypt device of its own, which lies on a loop device. */
function manyStacks(): Archive {
  const names = Array.from({ length: VOLUMES }, (_, number) => [`vg0-volume${number}`, `crypt${number}`]).flat();
  const each = (value: (place: number) => number | string): Record<string, number | string> =>
    Object.fromEntries(names.map((name, place) => [name, value(place)]));
  const facts = {
    'dmdevice.kind': each((place) => (place % 2 ? 'crypt' : 'linear')),
    'dmdevice.below': each((place) => (place % 2 ? `loop${place}` : names[place + 1]!)),
    'dmdevice.suspended_seconds': each(() => 0),
    'dmdevice.silent_seconds': each(() => 0),
    'dmdevice.error_sectors': each(() => 0),
    'dmdevice.size_bytes': each(() => 2 ** 30),
  };
  const counters = 'read write read_bytes write_bytes read_rawactive write_rawactive discard inflight'.split(' ');
  const samples = Array.from({ length: MINUTES + 1 }, (_, minute): ArchiveSample => {
    const counts = each((place) => minute * 60 * (1 + (place >> 1)));
    const values = Object.fromEntries(counters.map((leaf) => [`disk.dm.${leaf}`, counts]));
    return { time: 1.7e9 + minute * 60, values: { ...facts, ...values } };
  });
  const metrics = Object.keys(samples[0]!.values).map((metric): [string, ArchiveMetric] => {
    const type = /kind|below/.test(metric) ? 'string' : 'u64';
    return [metric, metric in facts ? { indom: 1, type, semantics: 'instant' } : { indom: 2 }];
  });
  return { metrics: Object.fromEntries(metrics), samples };
}

export function benchStack(folder: string): void {
  const archive = writeArchive(join(folder, 'stacks'), manyStacks());
  const stack = [process.execPath, CLI, 'stack', '-a', archive];
  const commands = new Map([
    ['`pmlogsummary`', ['pmlogsummary', archive]],
    ['`stack -s 1`', [...stack, '-s', '1']],
    ['`stack`', stack],
    ['`stack --format json`', [...stack, '--format', 'json']],
  ]);
  const costs = medianCosts(3, [...commands.values()]);
  const row = table(
    `The stacks of ${2 * VOLUMES} devices in ${MINUTES} minutes at 60 s`,
    ...['Command', 'CPU, ms', 'Against pmlogsummary', 'Peak resident, MB'],
  );
  [...commands.keys()].forEach((name, index) => {
    const { cpuMilliseconds, peakMegabytes } = costs[index]!;
    row(name, cpuMilliseconds, cpuMilliseconds / costs[0]!.cpuMilliseconds, peakMegabytes);
  });
}
