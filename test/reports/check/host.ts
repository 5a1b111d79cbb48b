import { CHECK_METRICS } from '../../../src/reports/check/metrics.js';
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
  of('my-vg', { 'dmlvm.vg.free_bytes': 500 * MIB, 'dmlvm.vg.missing_pvs': 0 }),
  of('', { 'dmlvm.report.age_seconds': 1, 'dmlvm.report.silent_seconds': 0 }),
);

export const hung = (seconds: number) =>
  merged(
    of('my--vg-pool_tmeta', { 'dmdevice.suspended_seconds': seconds }),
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
