import type { Archive, ArchiveMetric, ArchiveSample } from '../../../scripts/archives/write.js';
import { LatestValues } from '../../../src/reports/source/latest-values.js';
import { StackFilter } from '../../../src/reports/stack/filter.js';
import { stepsOf } from '../../../src/reports/stack/intervals/steps.js';
import { AGENT_METRICS } from '../../../src/reports/stack/metrics.js';
import { snapshotOf } from '../../../src/reports/stack/read/snapshot.js';
import { viewOf } from '../../../src/reports/stack/view.js';

/** For each second: how many requests, their mean wait, and the size of each. */
export type Load = [requests: number, waitMs: number, kib?: number];

export interface Spec {
  /** disk, part and md are not device-mapper's. A device that has no counters is only named in `below`. */
  kind: string;
  below?: string;
  reads?: Load;
  writes?: Load;
  discards?: number;
  inFlight?: number;
  /** Its counters start again from this. */
  restartsAt?: number;
  /** Further metrics of the same instance. */
  values?: Record<string, number | string>;
}
export type Devices = Record<string, Spec>;

const START = Date.UTC(2026, 8, 1) / 1000;
const SOUND_LVM = {
  'dmlvm.report.silent_seconds': { '': 0 },
  'dmlvm.report.age_seconds': { '': 1 },
  'dmlvm.vg.missing_pvs': { 'my-vg': 0 },
};
const FAMILIES = { disk: 'dev', part: 'partitions', md: 'md' };

/** A sample after each of these seconds, and one before the first. A gap takes a minute. */
export function samplesOf(seconds: (Devices | 'gap')[]) {
  const sums = new Map<string, number>();
  let time = START - 1;
  return [seconds[0], ...seconds].map((devices): ArchiveSample | 'gap' => {
    time += devices === 'gap' ? 60 : 1;
    if (devices === 'gap') return devices;
    const values: Record<string, Record<string, number | string>> = { ...SOUND_LVM };
    for (const [name, spec] of Object.entries(devices)) {
      const put = (metric: string, value: number | string) => ((values[metric] ??= {})[name] = value);
      const prefix = `disk.${FAMILIES[spec.kind] ?? 'dm'}`;
      const count = (leaf: string, increase: number) => {
        const key = `${leaf} ${name}`;
        sums.set(key, (spec.restartsAt ?? sums.get(key) ?? 0) + increase);
        put(`${prefix}.${leaf}`, Math.round(sums.get(key)!) % 2 ** 32);
      };
      for (const [leaf, load] of Object.entries({ read: spec.reads, write: spec.writes })) {
        const [requests, waitMs, kib = 4] = load ?? [0, 0];
        count(leaf, requests);
        count(`${leaf}_bytes`, requests * kib);
        count(`${leaf}_rawactive`, requests * waitMs);
      }
      count('discard', spec.discards ?? 0);
      put(`${prefix}.inflight`, spec.inFlight ?? 0);
      if (prefix !== 'disk.dm') continue;
      put('dmdevice.kind', spec.kind);
      put('dmdevice.below', spec.below ?? '');
      for (const leaf of ['suspended_seconds', 'silent_seconds', 'error_sectors']) put(`dmdevice.${leaf}`, 0);
      for (const [metric, value] of Object.entries(spec.values ?? {})) put(metric, value);
    }
    return { time, values };
  });
}

export function archiveOf(samples: (ArchiveSample | 'gap')[]): Archive {
  const metrics: Record<string, ArchiveMetric> = {};
  const indoms: string[] = [];
  for (const sample of samples) {
    for (const [metric, values] of Object.entries(sample === 'gap' ? {} : sample.values)) {
      const group = /^(disk\.\w+|dmstats\.\w+|dmlvm\.\w+|\w+)/.exec(metric)![0];
      if (!indoms.includes(group)) indoms.push(group);
      const isText = typeof Object.values(values)[0] === 'string';
      const indom = '' in values ? {} : { indom: indoms.indexOf(group) };
      metrics[metric] ??= { ...indom, type: isText ? 'string' : 'u64', semantics: isText ? 'instant' : 'counter' };
    }
  }
  return { metrics, samples };
}

/** What the report makes of the last of these seconds, on a live host. */
export async function viewAfter(...seconds: Devices[]) {
  async function* snapshots() {
    for (const { time, values } of samplesOf(seconds) as ArchiveSample[]) {
      const sets = Object.entries(values).map(
        ([metric, each]) => [metric, { instances: Object.keys(each), values: Object.values(each) }] as const,
      );
      const readings = AGENT_METRICS.map(
        (metric) => [metric, { time: time * 1e6, values: new Map(Object.entries(values[metric] ?? {})) }] as const,
      );
      yield snapshotOf(time * 1e6, new Map(sets), new LatestValues(time * 1e6, new Map(readings)));
    }
  }
  let view;
  for await (const interval of stepsOf(snapshots())) {
    const tops = new StackFilter([], undefined).topsOf(interval.topology!);
    view = viewOf(interval, interval.topology!, tops, { stacks: 10, dropsIdle: false });
  }
  return view as ReturnType<typeof viewOf>;
}

/** A mounted volume on crypt on two paths, in which each layer adds this much. */
export function san({ volume = 0, crypt = 0.2, map = 0, sda = 0.5, sdb = 0.5 } = {}): Devices {
  const paths = (sda + sdb) / 2;
  const paired = { 'dmmultipath.paths.active': 2, 'dmmultipath.paths.failed': 0 };
  const mounted = { 'dmmount.points': '/srv/my\\040db' };
  return {
    'my--vg-db': { kind: 'linear', below: 'secret', reads: [200, paths + map + crypt + volume], values: mounted },
    secret: { kind: 'crypt', below: 'mpatha', reads: [200, paths + map + crypt] },
    mpatha: { kind: 'multipath', below: 'sda sdb', reads: [200, paths + map], values: paired },
    sda: { kind: 'disk', reads: [100, sda] },
    sdb: { kind: 'disk', reads: [100, sdb] },
  };
}

/** The same devices, some with other values. */
export function changed(devices: Devices, changes: Record<string, Partial<Spec>>): Devices {
  const names = new Set([...Object.keys(devices), ...Object.keys(changes)]);
  return Object.fromEntries([...names].map((name) => [name, { ...devices[name], ...changes[name] }]));
}
