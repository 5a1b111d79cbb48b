import { isoTime } from '../../output/clock.js';
import { recordWriter, type Field } from '../../output/records.js';
import { ranked } from '../verdict/ranking.js';
import type { DeviceLoad, Findings, Store, VolumeGroup } from '../findings.js';
import { daysLeftOf, percentOf } from '../verdict/thresholds.js';

type Row = Readonly<Record<string, Field>>;

const LOADS = {
  iops: 'iops',
  bytes_per_s: 'bytesPerSecond',
  util_percent: 'utilPercent',
  latency_ms: 'latencyMs',
} as const;
const STATISTICS = ['mean', 'p95', 'peak'] as const;
const KEYS = [
  ...'host start end kind name level fault time used_bytes total_bytes used_percent promised_bytes'.split(' '),
  ...'forecast growth_bytes_per_day days_left full_at'.split(' '),
  ...Object.keys(LOADS).flatMap((load) => STATISTICS.map((statistic) => `${load}_${statistic}`)),
  ...'forecast_reason full_at_earliest full_at_latest'.split(' '),
];
const LATER_KEYS = 'free_bytes missing_pvs mount_points backing_file backing_free_bytes'.split(' ');

function storeRow(store: Store, zone: string | undefined): Row {
  const { kind, name, level, fault, latest, forecast, backing } = store;
  const filling = forecast.kind === 'filling' ? forecast : undefined;
  const timeText = (time: number | undefined): Field => (time === undefined ? undefined : isoTime(time, zone));
  return {
    kind,
    name,
    level,
    fault,
    time: latest && isoTime(latest.time, zone),
    used_bytes: latest?.usedBytes,
    total_bytes: latest?.totalBytes,
    used_percent: percentOf(store),
    promised_bytes: store.promisedBytes,
    forecast: forecast.kind,
    growth_bytes_per_day: forecast.kind === 'too-little-data' ? undefined : forecast.bytesPerDay,
    days_left: daysLeftOf(store),
    full_at: timeText(filling?.fullAt),
    forecast_reason: forecast.reason,
    full_at_earliest: timeText(filling?.earliestAt),
    full_at_latest: timeText(filling?.latestAt),
    free_bytes: backing?.roomBytes ?? (latest && Math.max(0, latest.totalBytes - latest.usedBytes)),
    mount_points: store.mountPoints?.join(' ') || undefined,
    backing_file: backing?.file,
    backing_free_bytes: backing?.freeBytes,
  };
}

function deviceRow(device: DeviceLoad): Row {
  const loads = Object.entries(LOADS).flatMap(([load, field]) => {
    return STATISTICS.map((statistic): [string, Field] => [`${load}_${statistic}`, device[field]?.[statistic]]);
  });
  return {
    kind: 'device',
    name: device.name,
    mount_points: device.mountPoints?.join(' ') || undefined,
    ...Object.fromEntries(loads),
  };
}

// A group has no level or usage, so that a script which treats each row as a store does not alert on a full group.
function groupRow({ name, time, totalBytes, freeBytes, missingVolumes }: VolumeGroup, zone: string | undefined): Row {
  const space = { total_bytes: totalBytes, free_bytes: freeBytes, missing_pvs: missingVolumes };
  return { kind: 'volume-group', name, time: isoTime(time, zone), ...space };
}

/** One table: the stores of all hosts by urgency, then those that are gone, the devices and the volume groups. */
export function writeRows(format: 'csv' | 'json', hosts: readonly Findings[]): void {
  const origin = ({ host, start, end, zone }: Findings): Row => {
    return { host, start: isoTime(start, zone), end: isoTime(end, zone) };
  };
  const rows: Row[] = [
    ...ranked(hosts).map(({ findings, store }) => ({ ...origin(findings), ...storeRow(store, findings.zone) })),
    ...hosts.flatMap((findings) => {
      return (findings.gone ?? []).map(({ kind, name, lastSeen }) => {
        return { ...origin(findings), kind, name, level: 'gone', time: isoTime(lastSeen, findings.zone) };
      });
    }),
    ...hosts.flatMap((findings) => findings.devices.map((device) => ({ ...origin(findings), ...deviceRow(device) }))),
    ...hosts.flatMap((findings) =>
      (findings.groups ?? []).map((group) => ({ ...origin(findings), ...groupRow(group, findings.zone) })),
    ),
  ];
  const keys = hosts.some(({ groups }) => groups) ? [...KEYS, ...LATER_KEYS] : KEYS;
  const writer = recordWriter(format, keys);
  writer.write(rows.map((row) => keys.map((key) => row[key])));
  writer.end();
}
