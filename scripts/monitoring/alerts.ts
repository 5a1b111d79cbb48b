import type { FindingKind, Problem } from '../../src/reports/check/finding.js';
import { DEFAULT_LIMITS, DEFAULT_WARNING } from '../../src/reports/check/limits.js';
import { LVM_RETRY_SECONDS } from '../../src/reports/check/rules/missing-data.js';
import { MOST_METADATA_BYTES, type Space } from '../../src/reports/check/usage.js';
import { LEAST_FREE_METADATA } from '../../src/space/growth.js';
import { AGENT_ANSWERS, DATA_PERCENT, METADATA_PERCENT, SNAPSHOT_PERCENT, VDO_PERCENT } from './promql.js';

export interface Alert {
  readonly name: string;
  readonly level: Problem['level'];
  readonly kind: FindingKind;
  /** PromQL, without the matchers for job and host. */
  readonly expression: string;
  /** What the summary is about, as a template. */
  readonly subject: string;
  readonly summary: string;
  readonly advice: string;
}

const { hungSeconds, suspendedSeconds, backingPercent } = DEFAULT_LIMITS;

const HOST = '{{ $labels.instance }}';
const INSTANCE = `{{ $labels.instname }} on ${HOST}`;
const PERCENT = '{{ $value | printf "%.1f" }}%';
const DURATION = '{{ $value | humanizeDuration }}';
const SAME_DEVICE = 'on (instance, instname)';

const POOL_FULL =
  'dmthin_pool_health == 1 or (dmthin_pool_data_used >= dmthin_pool_data_total unless dmthin_pool_health > 0)';
const NO_PATHS = 'dmmultipath_paths_active == 0';
const SUSPENDED = `dmdevice_suspended_seconds > ${suspendedSeconds}`;
const HUNG = `dmdevice_silent_seconds >= ${hungSeconds}`;
// pmproxy leaves out strings, so this state is told from numbers.
const VDO_READ_ONLY = 'vdo_dev_in_recovery_mode == 0 unless vdo_dev_used';

const SHORT_OF_METADATA = `${METADATA_PERCENT} >= ${100 - LEAST_FREE_METADATA.percent} and dmthin_pool_metadata_total_bytes - dmthin_pool_metadata_used_bytes <= ${LEAST_FREE_METADATA.bytes}`;

/** The default threshold passes over a store that is `exempt`. One that the user has recorded replaces it, and never does. */
function nearlyFull(space: Space, percent: string, exempt: string, also?: string): string {
  const given = `dmstats:${space}:threshold`;
  const byDefault = `(${percent} >= ${DEFAULT_WARNING[space]}${also ? ` or (${also})` : ''}) unless (${exempt})`;
  return `((${byDefault}) unless on () ${given}) or ${percent} >= scalar(${given})`;
}

type Row = readonly [expression: string, summary: string, advice: string];

function pascalCase(kind: string): string {
  return kind.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase());
}

function alertsOf(level: Alert['level'], rows: Partial<Record<FindingKind, Row>>): Alert[] {
  return Object.entries(rows).map(([kind, [expression, summary, advice]]) => {
    return { name: pascalCase(kind), level, kind: kind as FindingKind, expression, subject: INSTANCE, summary, advice };
  });
}

function gap(name: string, subject: string, [expression, summary, advice]: Row): Alert {
  return { name, level: 'unknown', kind: 'no-data', expression, subject, summary, advice };
}

// prettier-ignore
const critical = alertsOf('critical', {
  'pool-failed': ['dmthin_pool_health == 4', 'has failed', 'All I/O to the pool fails. Look for a failed disk or cache below it. A repair of its metadata can lose some, so copy the data first.'],
  'pool-needs-check': ['dmthin_pool_health == 3', 'needs a check', 'A change to its metadata failed. Look for a failed disk below it. A repair can lose some, so copy the data first.'],
  'pool-read-only': ['dmthin_pool_health == 2', 'is read-only', 'Writes that need a new block fail. Its metadata is full or takes no writes.'],
  'pool-full': [POOL_FULL, 'is full', 'Writes that need a new block wait or fail. Extend the pool.'],
  'no-paths': [NO_PATHS, 'has no working path', 'Its I/O waits or fails. Restore the link to the storage.'],
  suspended: [SUSPENDED, `has been suspended for ${DURATION}`, 'All I/O to it waits. Find out what suspended it, because a resume is not always safe.'],
  hung: [
    `${HUNG} unless ${SAME_DEVICE} (${SUSPENDED} or ${NO_PATHS} or ${POOL_FULL})`,
    `has been hung for ${DURATION}`,
    'It may be waiting for a device below it.',
  ],
  hole: [
    'dmdevice_error_sectors{instname!~".*-(pvmove[0-9]+|missing_[0-9]+_[0-9]+)"} > 0',
    'has a hole where a disk was',
    'All I/O to that part fails. Bring the disk back, then reload the device.',
  ],
  'failed-leg': ['dmraid_legs_failed > 0', 'has a failed leg', 'Find the disk that failed, and bring it back or replace it.'],
  'failed-log': ['dmraid_log_failed > 0', 'has a failed journal or mirror log', 'Replace the disk.'],
  'cache-failed': ['dmcache_health > 0 or dmwritecache_failed > 0', 'has a cache that has failed or takes no writes', 'Find the disk that failed. The cache may hold the only copy of some writes, so copy the data first.'],
  'vdo-read-only': [VDO_READ_ONLY, 'is read-only', 'It has met an error in its metadata. A forced rebuild can lose some, so copy the data first.'],
  'vdo-full': [`${VDO_PERCENT} >= 100`, 'is full', 'Writes of new data fail. Extend it, or trim what lies on it.'],
  'verity-corrupt': ['dmverity_corrupt > 0', 'is corrupt', 'A block does not match its hash. Restore the image from a good copy.'],
  'snapshot-invalid': ['dmsnapshot_valid == 0', 'is an invalid snapshot', 'It has overflowed, met an I/O error or failed to merge.'],
});

const backingFull: Alert = {
  name: 'BackingFull',
  level: 'critical',
  kind: 'backing-space',
  expression: 'dmthin_backing_room_percent == 0',
  subject: INSTANCE,
  summary: 'has no room left behind its loop file',
  advice: 'Writes fail however empty the pool is. Make room in the filesystem that holds the file.',
};

// prettier-ignore
const warnings = alertsOf('warning', {
  'missing-pv': [
    // A disk that is back but still marked as missing shows only in its own metric.
    'dmlvm_vg_missing_pvs > 0 or (dmlvm_vg_missing_pvs and on (instance, vg_name) dmlvm_pv_missing > 0) or on (instance, vg_name) dmlvm_pv_missing > 0',
    'has lost a physical volume',
    'Bring the disk back, and have LVM find it.',
  ],
  'lost-path': [`(dmmultipath_paths_failed > 0 or dmmultipath_paths_active < dmmultipath_paths_expected) unless ${NO_PATHS}`, 'has lost a path', 'Restore the link to the storage.'],
  rebuild: ['dmraid_rebuilding > 0', 'is rebuilding a leg', 'That leg gives no redundancy yet. The rebuild ends by itself.'],
  'scrub-mismatches': ['dmraid_mismatches > 0', 'has legs that differ', 'Nothing tells which leg is right, and a repair can keep the wrong one, so copy the data first.'],
  'integrity-mismatches': ['dmintegrity_mismatches > 0', 'has had integrity mismatches', 'Restore the bad sectors.'],
  'backing-space': [
    `dmthin_backing_room_percent > 0 < ${backingPercent}`,
    `has room behind its loop file for ${PERCENT} of what it may still write`,
    'Make room in the filesystem that holds the file.',
  ],
  'metadata-space': [
    nearlyFull('metadata', METADATA_PERCENT, `dmthin_pool_autoextends == 1 unless dmthin_pool_metadata_total_bytes >= ${Math.ceil(MOST_METADATA_BYTES)}`, SHORT_OF_METADATA),
    `uses ${PERCENT} of its metadata space`,
    'Extend its metadata, or remove snapshots.',
  ],
  'data-space': [
    `(${nearlyFull('data', DATA_PERCENT, 'dmthin_pool_autoextends == 1')}) unless (${POOL_FULL})`,
    `uses ${PERCENT} of its data space`,
    'Extend the pool.',
  ],
  'vdo-space': [
    `(${nearlyFull('vdo', VDO_PERCENT, 'vdo_dev_autoextends == 1')}) < 100`,
    `uses ${PERCENT} of its physical space`,
    'Extend it, or trim what lies on it.',
  ],
  'snapshot-space': [
    nearlyFull('snapshot', SNAPSHOT_PERCENT, 'dmsnapshot_autoextends == 1 or dmsnapshot_writable == 0 or dmsnapshot_total_bytes >= dmsnapshot_size_bytes * 257 / 256 + 8192'),
    `uses ${PERCENT} of its snapshot space`,
    'A snapshot that fills up is lost. Extend it, or remove it.',
  ],
  'vdo-recovering': ['vdo_dev_in_recovery_mode == 1', 'is recovering from an unclean stop', 'It cannot tell how full it is until that ends.'],
});

// prettier-ignore
const gaps = [
  gap('NotScraped', 'Prometheus', ['absent(up)', 'has no target in the job dmstats', 'No other alert of this file can fire. Add the job, under that name.']),
  gap('ScrapeDown', HOST, ['up == 0', 'cannot be scraped', 'The host, its pmproxy or its pmcd is down, or the scrape takes too long.']),
  gap('AgentSilent', HOST, [
    `up == 1 unless on (instance) ${AGENT_ANSWERS}`,
    'has no dm agent that answers',
    'The agent is dead, absent, the stock one or too old, or the scrape does not name dmstats.agent.',
  ]),
  // Each gap starts the wait of every other alert anew, so none of them would ever fire.
  gap('Unsteady', HOST, [
    `changes(((1 * up and on (instance) ${AGENT_ANSWERS}) or 0 * up)[15m:1m]) >= 5`,
    'keeps dropping out',
    'Other alerts may not last long enough to fire. The scrape times out, or the agent keeps dying.',
  ]),
  gap('AgentFailing', `The family ${INSTANCE}`, [
    'irate(dmstats_agent_errors[5m]) > 0 or irate(dmstats_agent_timeouts[5m]) > 0',
    'keeps failing or being late',
    "Its alerts may be blind. The agent's log has the cause.",
  ]),
  gap('NoStatus', INSTANCE, [
    `((dmthin_pool_size unless dmthin_pool_health) or (dmcache_size unless dmcache_health) or (dmthin_backing_unallocated_bytes unless dmthin_backing_free_bytes)) unless ${SAME_DEVICE} ${HUNG}`,
    'gives no status',
    'Its health or its free space is not known.',
  ]),
  gap('LvmSilent', `LVM on ${HOST}`, [
    `dmlvm_report_silent_seconds >= ${LVM_RETRY_SECONDS} or (dmlvm_report_silent_seconds unless dmlvm_report_age_seconds)`,
    'gives no whole report',
    'A lost disk may be unseen.',
  ]),
];

/** The findings of `pcp dmstats check`, from what pmproxy gives to Prometheus. */
export const ALERTS: readonly Alert[] = [...critical, backingFull, ...warnings, ...gaps];
