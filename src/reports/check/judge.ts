import type { LatestValues } from '../source/latest-values.js';
import { rankOf, type PerfData } from '../output/plugin-status.js';
import { BLOCKING, FINDING_KINDS, type Finding, type FindingKind, type Problem } from './finding.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { checksums, errorTargets, missingDisks } from './rules/damage.js';
import { missingData } from './rules/missing-data.js';
import { arrays, multipathMaps } from './rules/redundancy.js';
import { backingFiles, perfDataOf, nearlyFull } from './rules/space.js';
import { stalls } from './rules/stalls.js';
import { caches, pools, snapshots, vdoVolumes } from './rules/stores.js';
import { Storage } from './storage.js';
import { usages } from './usage.js';

const RULES: readonly ((storage: Storage, limits: Limits) => Iterable<Problem>)[] = [
  ...[stalls, pools, snapshots, caches, vdoVolumes, nearlyFull, backingFiles],
  ...[arrays, multipathMaps, errorTargets, checksums, missingDisks, missingData],
];

/** A finding is redundant if its device also has one of these. */
const IMPLIED_BY: Partial<Record<FindingKind, readonly FindingKind[]>> = {
  'data-space': ['pool-full'],
  'vdo-space': ['vdo-full'],
  'no-data': ['hung'],
  hung: ['suspended', 'pool-full', 'no-paths'],
};

export interface Verdict {
  /** In microseconds since the epoch. */
  readonly time: number;
  /** Where a window of an archive begins. */
  readonly start?: number;
  /** The most urgent first. */
  readonly findings: readonly Finding[];
  /** Undefined where the source does not list them. */
  readonly devices?: { readonly checked: number; readonly excluded: number };
  /** How full each store is, and the free space of each group. */
  readonly measures: readonly PerfData[];
}

export function byUrgency(one: Finding, other: Finding): number {
  const [name, otherName] = [one.name ?? '', other.name ?? ''];
  return (
    rankOf(one.level) - rankOf(other.level) ||
    FINDING_KINDS.indexOf(one.kind) - FINDING_KINDS.indexOf(other.kind) ||
    Number(name > otherName) - Number(name < otherName)
  );
}

/** Reports each problem once. A volume that hangs because of a lower device is listed in that device's finding. */
function findingsOf(storage: Storage, problems: readonly Problem[]): Finding[] {
  const keyFor = (kind: FindingKind, device: string): string => `${kind} ${storage.nameOf(device)}`;
  const present = new Set(problems.map(({ kind, device }) => device && keyFor(kind, device)));
  const has = (device: string, kinds: readonly FindingKind[] = []): boolean =>
    kinds.some((kind) => present.has(keyFor(kind, device)));
  // The device VG-POOL lies on VG-POOL-tpool, and is the same pool.
  const isWaiting = ({ kind, device }: Problem): boolean =>
    kind === 'hung' &&
    !storage.kindsOf(device!).includes('thin-pool') &&
    storage.below(device!).some((lower) => has(lower, BLOCKING));
  const waiting = new Set(problems.filter(isWaiting).map(({ device }) => device));

  return problems.flatMap((problem): Finding | Finding[] => {
    const { kind, device, group } = problem;
    if (device === undefined) return { ...problem, name: group, mountPoints: [], waiting: [] };
    if (has(device, IMPLIED_BY[kind]) || (kind === 'hung' && waiting.has(device))) return [];
    const [name, volume] = [storage.nameOf(device), storage.volumeOf(device)];
    const above = BLOCKING.includes(kind) ? storage.above(device) : [];
    return {
      ...problem,
      name,
      group: volume?.group,
      volume: volume?.path,
      mountPoints: storage.mountPointsOn(device),
      waiting: above.filter((upper) => waiting.has(upper) && upper !== name),
    };
  });
}

/** A pure function of the values of CHECK_METRICS. No findings means that all is known to be well. */
export function judge(values: LatestValues, limits: Limits = DEFAULT_LIMITS): Verdict {
  const storage = new Storage(values);
  const isChecked = (device: string): boolean => !storage.aliasesOf(device).some(limits.isExcluded);
  const isWanted = ({ kind, device, group }: Problem): boolean =>
    !limits.ignored.includes(kind) &&
    (device === undefined ? group === undefined || !limits.isExcluded(group) : isChecked(device));
  const problems = RULES.flatMap((rule) => [...rule(storage, limits)]).filter(isWanted);

  const devices = values.instances('dmdevice.kind', 'dmdevice.suspended_seconds');
  const checked = devices.filter(isChecked).length;
  const stores = usages(storage).filter(({ device }) => isChecked(device));
  const groups = values.instances('dmlvm.vg.free_bytes').filter((group) => !limits.isExcluded(group));
  return {
    time: values.time,
    findings: findingsOf(storage, problems).sort(byUrgency),
    devices: values.has('dmdevice.kind') ? { checked, excluded: devices.length - checked } : undefined,
    measures: [
      ...stores.map((usage) => perfDataOf(storage, usage, limits)),
      ...groups.map((group): PerfData => ({ label: `${group} free`, value: storage.freeBytesIn(group)!, unit: 'B' })),
    ],
  };
}
