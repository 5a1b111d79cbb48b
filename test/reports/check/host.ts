import { judge } from '../../../src/reports/check/judge.js';
import { limitsOf } from '../../../src/reports/check/limits.js';
import { CHECK_METRICS } from '../../../src/reports/check/metrics.js';
import { Options } from '../../../src/reports/options/options.js';
import { LatestValues } from '../../../src/reports/source/latest-values.js';

/** By metric, then instance. Undefined takes a value away. */
export type Values = Record<string, Record<string, number | string | undefined>>;

export const MIB = 2 ** 20;
export const POOL = 'my--vg-pool-tpool';

export function merged(...parts: Values[]) {
  const all: Values = {};
  for (const [metric, values] of parts.flatMap((part) => Object.entries(part))) {
    Object.assign((all[metric] ??= {}), values);
    for (const [instance, value] of Object.entries(values)) if (value === undefined) delete all[metric][instance];
  }
  return all as Record<string, Record<string, number | string>>;
}

/** Values of one instance. */
export const of = (instance: string, values: Values[string]): Values =>
  Object.fromEntries(Object.entries(values).map(([metric, value]) => [metric, { [instance]: value }]));

export const device = (name: string, kind: string, below = '', values: Values[string] = {}) =>
  of(name, {
    'dmdevice.kind': kind,
    'dmdevice.below': below,
    'dmdevice.suspended_seconds': 0,
    'dmdevice.silent_seconds': 0,
    'dmdevice.error_sectors': 0,
    ...values,
  });

export const poolValues = (dataMib?: number, health?: number) => ({
  'dmthin.pool.health': health,
  'dmthin.pool.data.used_bytes': dataMib && dataMib * MIB,
  'dmthin.pool.data.total_bytes': dataMib && 100 * MIB,
  'dmthin.pool.metadata.used_bytes': dataMib && MIB,
  'dmthin.pool.metadata.total_bytes': dataMib && 10 * MIB,
});

/** A sound pool in the group my-vg, with a mounted volume. */
export const SOUND = merged(
  device('my--vg-pool_tmeta', 'linear', 'sda'),
  device(POOL, 'thin-pool', 'my--vg-pool_tmeta', poolValues(50, 0)),
  device('my--vg-pool', 'linear', POOL),
  device('my--vg-db', 'thin', POOL, { 'dmmount.points': '/srv/my\\040db' }),
  of('my-vg', { 'dmlvm.vg.free_bytes': 500 * MIB, 'dmlvm.vg.missing_pvs': 0, 'dmlvm.vg.partial_volumes': '' }),
  of('', { 'dmlvm.report.age_seconds': 1, 'dmlvm.report.silent_seconds': 0 }),
);

export const hung = (seconds: number) =>
  merged(
    of('my--vg-pool_tmeta', { 'dmdevice.suspended_seconds': seconds, 'dmdevice.inactive_table': 0 }),
    of('my--vg-db', { 'dmdevice.silent_seconds': seconds }),
    of(POOL, { 'dmdevice.silent_seconds': seconds, 'dmdevice.silent_cause': 'my--vg-pool_tmeta is suspended' }),
  );
export const NO_STATUS = of(POOL, poolValues());

/** What a live host would give, with these changes to a sound one. */
export function valuesWith(...changes: Values[]) {
  const all = merged(SOUND, ...changes);
  const reading = (metric: string) => ({ time: 0, values: new Map(Object.entries(all[metric] ?? {})) });
  return new LatestValues(0, new Map(CHECK_METRICS.map((metric) => [metric, reading(metric)])));
}

export const findingsWith = (changes: Values[], options: Record<string, string> = {}) =>
  judge(
    valuesWith(...changes),
    limitsOf(new Options(new Map(Object.entries(options).map(([name, value]) => [name, [value]])))),
  ).findings;

export const pool = (mib: number, health = 0, more = {}) => of(POOL, { ...poolValues(mib, health), ...more });
export const metadata = (mib: number, total = 10) => ({
  'dmthin.pool.metadata.used_bytes': mib * MIB,
  'dmthin.pool.metadata.total_bytes': total * MIB,
});
export const snapshot = (used: number, more = {}) =>
  device('my--vg-s', 'snapshot', '', {
    'dmsnapshot.valid': 1,
    'dmsnapshot.used_bytes': used * MIB,
    'dmsnapshot.total_bytes': 100 * MIB,
    'dmsnapshot.size_bytes': 1000 * MIB,
    ...more,
  });
export const LOST_DISK = [
  of('my-vg', { 'dmlvm.vg.missing_pvs': 1, 'dmlvm.vg.partial_volumes': 'stopped' }),
  of('Ab3-uuid', { 'dmlvm.pv.missing': 1, 'dmlvm.pv.vg': 'my-vg' }),
  of('my-vg/stopped', { 'dmlvm.lv.health': 'partial' }),
];
