import { command } from '../../../advice/commands.js';
import { SECOND } from '../../output/clock.js';
import type { LatestValues } from '../../source/latest-values.js';
import { lookAt } from '../advice/looks.js';
import type { Remedy, Problem } from '../finding.js';
import type { Limits } from '../limits.js';
import { CHECK_METRICS } from '../metrics.js';
import type { Storage } from '../storage.js';
import { listed, durationText } from '../../output/format.js';

/** An older record is too stale to describe the time that was asked about. */
export const STALE_SECONDS = 15 * 60;
/** A lock-free report can meet metadata that is being rewritten, and the agent then tries again. */
export const LVM_RETRY_SECONDS = 10;

const NO_DATA = { level: 'unknown', kind: 'no-data' } as const;
const DOCTOR: Remedy = { advice: 'Ask why, on that host', command: command('pcp dmstats doctor') };
const INSTALL: Remedy = { ...DOCTOR, advice: "Install this version's agent. Ask how, on that host" };
const RECORD: Remedy = {
  ...DOCTOR,
  advice: 'Restart pmlogger while the agent runs, so that it is recorded. See whether it does',
};

const KIND = 'dmdevice.kind';
const LVM_SILENT = 'dmlvm.report.silent_seconds';
const ALWAYS = [KIND, 'dmdevice.suspended_seconds', 'dmdevice.silent_seconds', 'dmdevice.error_sectors', LVM_SILENT];
/** The metrics needed to call each type of target healthy. A healthy device always has a value for the first. */
const NEEDS = new Map<string, readonly string[]>([
  ['thin-pool', ['dmthin.pool.health', ...usageMetrics('dmthin.pool.data'), ...usageMetrics('dmthin.pool.metadata')]],
  ['snapshot', ['dmsnapshot.valid', ...usageMetrics('dmsnapshot')]],
  ['snapshot-merge', ['dmsnapshot.valid']],
  ['vdo', ['vdo.dev.mode', 'vdo.dev.used', 'vdo.dev.capacity']],
  ['cache', ['dmcache.health']],
  ['writecache', ['dmwritecache.failed']],
  ['raid', ['dmraid.legs.failed', 'dmraid.log_failed', 'dmraid.rebuilding', 'dmraid.mismatches']],
  ['mirror', ['dmraid.legs.failed', 'dmraid.log_failed', 'dmraid.rebuilding']],
  ['multipath', ['dmmultipath.paths.active', 'dmmultipath.paths.failed']],
  ['verity', ['dmverity.corrupt']],
  ['integrity', ['dmintegrity.mismatches']],
]);

function usageMetrics(prefix: string): string[] {
  return [`${prefix}.used_bytes`, `${prefix}.total_bytes`];
}

function absentAgent(values: LatestValues): Problem {
  const limitation = 'cannot tell of hung, suspended or damaged devices, nor of LVM';
  if (values.isArchived) {
    const cause = `the archive has no dmdevice metrics at that time, so it ${limitation}`;
    return { ...NO_DATA, summary: 'the archive lacks the metrics', cause, ...RECORD };
  }
  if (values.known.size === 0) return { ...NO_DATA, summary: 'no dm agent', cause: 'pmcd has no dm agent', ...INSTALL };
  const agent = values.known.has('dmthin.pool.health') ? 'an older pcp-dmstats agent' : 'the stock dm agent';
  return { ...NO_DATA, summary: `${agent} cannot tell`, cause: `pmcd has ${agent}, which ${limitation}`, ...INSTALL };
}

function* errors(values: LatestValues): Generator<Problem> {
  const failing = CHECK_METRICS.filter((metric) => values.error(metric) !== undefined);
  for (const error of new Set(failing.map((metric) => values.error(metric)!))) {
    const metrics = failing.filter((metric) => values.error(metric) === error);
    const isAll = metrics.length === values.readings.size;
    const families = [...new Set(metrics.map((metric) => metric.split('.')[0]!))];
    const summary = isAll ? 'the dm agent does not answer' : `no values for ${listed(families)}`;
    const cause = `${isAll ? summary : `no values for ${listed(metrics)}`}: ${error}`;
    yield { ...NO_DATA, summary, cause, mayBeTransient: /^Try again|not ready/i.test(error), ...DOCTOR };
  }
}

function* unrecorded({ values }: Storage, kinds: ReadonlySet<string>): Generator<Problem> {
  const lvm = values.number(LVM_SILENT) === undefined ? [] : ['dmlvm.vg.missing_pvs', 'dmlvm.report.age_seconds'];
  const needed = [...new Set([...ALWAYS, ...lvm, ...[...kinds].flatMap((kind) => NEEDS.get(kind) ?? [])])];
  const absent = needed.filter((metric) => !values.readings.has(metric));
  if (absent.length > 0) {
    const cause = `the ${values.isArchived ? 'archive' : 'agent'} lacks ${listed(absent)}`;
    yield { ...NO_DATA, summary: cause, cause, ...(values.isArchived ? RECORD : INSTALL) };
  }
  const ageOf = (metric: string): number => (values.age(metric) ?? 0) / SECOND;
  const stale = needed.filter((metric) => ageOf(metric) > STALE_SECONDS && !metric.endsWith('total_bytes'));
  if (stale.length > 0) {
    const cause = `the last record of ${listed(stale)} was ${durationText(ageOf(stale[0]!))} old by then`;
    yield { ...NO_DATA, summary: 'the records are old', cause, ...RECORD };
  }
}

function* lvmNotReporting(values: LatestValues): Generator<Problem> {
  const seconds = values.number(LVM_SILENT);
  const error = values.text('dmlvm.report.error');
  const lacksReport = values.has('dmlvm.report.age_seconds') && values.number('dmlvm.report.age_seconds') === undefined;
  if (seconds === undefined || (error === undefined && !lacksReport)) return;
  yield {
    ...NO_DATA,
    summary: 'LVM does not report',
    cause: `LVM has given no whole report for ${durationText(seconds)}, so a lost disk may be unseen${error ? `: ${error}` : ''}`,
    mayBeTransient: seconds < LVM_RETRY_SECONDS,
    advice: 'See what stops it',
    command: command('vgs --readonly'),
  };
}

function whyNoStatus(storage: Storage, device: string, kinds: readonly string[]): string | undefined {
  const { values } = storage;
  // A device without any table has no lower devices, and nothing to check.
  if (kinds.length === 0) {
    return values.has(KIND) && values.text('dmdevice.below', device) ? 'has no table that can be read' : undefined;
  }
  const metrics = kinds.flatMap((kind) => NEEDS.get(kind)?.[0] ?? []).filter((metric) => values.has(metric));
  if (metrics.every((metric) => (values.number(metric, device) ?? values.text(metric, device)) !== undefined)) {
    return undefined;
  }
  const why = values.text('dmdevice.silent_cause', device);
  const seconds = values.number('dmdevice.silent_seconds', device);
  // Under LUKS2 the crypt target checks the data, so the integrity target below it has nothing to count.
  const isUnderCrypt = storage.holdersOf(device).some((holder) => storage.kindsOf(holder).includes('crypt'));
  if (!seconds && isUnderCrypt && kinds.join() === 'integrity') return undefined;
  return seconds ? `has given no status for ${durationText(seconds)}${why ? `: ${why}` : ''}` : 'gives no status';
}

/** A finding for everything that cannot be checked, so that missing data is never reported as OK. */
export function* missingData(storage: Storage, limits: Limits): Generator<Problem> {
  const { values } = storage;
  const failures = [...errors(values)];
  yield* failures;
  if (!values.readings.has(KIND)) {
    const isDead = values.readings.size > 0 && ![...values.readings.keys()].some((metric) => values.has(metric));
    if (!isDead) yield absentAgent(values);
    return;
  }
  const present = new Set<string>();
  for (const device of values.instances(KIND, 'dmdevice.below')) {
    const kinds = storage.kindsOf(device);
    if (kinds.length > 0 && !kinds.some((kind) => NEEDS.has(kind))) continue;
    if (storage.aliasesOf(device).some(limits.isExcluded)) continue;
    for (const kind of kinds) present.add(kind);
    const cause = whyNoStatus(storage, device, kinds);
    if (!cause) continue;
    const remedy = lookAt(device, 'dmsetup info DEVICE', 'Check again, or look at it');
    yield { ...NO_DATA, device, summary: 'gives no status', cause, mayBeTransient: true, ...remedy };
  }
  for (const device of values.instances('dmthin.backing.file')) {
    if (!values.has('dmthin.backing.free_bytes') || values.number('dmthin.backing.free_bytes', device) !== undefined) {
      continue;
    }
    const cause = 'lies on a loop file whose filesystem does not tell its free space';
    yield {
      ...NO_DATA,
      device,
      summary: 'has a silent filesystem',
      cause,
      advice: 'Look at it',
      command: command('losetup -l'),
    };
  }
  yield* unrecorded(storage, present);
  yield* lvmNotReporting(values);
}
