import { isoTime } from '../clock.js';
import { recordWriter, type Field } from '../records.js';
import { ranked } from './farm.js';
import type { DeviceLoad, Findings, Store } from './findings.js';
import { daysLeftOf, percentOf } from './thresholds.js';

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
];

function storeRow(store: Store): Row {
  const { kind, name, level, fault, latest, forecast } = store;
  return {
    kind,
    name,
    level,
    fault,
    time: latest && isoTime(latest.time),
    used_bytes: latest?.usedBytes,
    total_bytes: latest?.totalBytes,
    used_percent: percentOf(store),
    promised_bytes: store.promisedBytes,
    forecast: forecast.kind,
    growth_bytes_per_day: forecast.kind === 'too-little-data' ? undefined : forecast.bytesPerDay,
    days_left: daysLeftOf(store),
    full_at: forecast.kind === 'filling' ? isoTime(forecast.fullAt) : undefined,
  };
}

function deviceRow(device: DeviceLoad): Row {
  const loads = Object.entries(LOADS).flatMap(([load, field]) => {
    return STATISTICS.map((statistic): [string, Field] => [`${load}_${statistic}`, device[field]?.[statistic]]);
  });
  return { kind: 'device', name: device.name, ...Object.fromEntries(loads) };
}

/** One table: the stores of all hosts by urgency, then those that are gone, then the devices. */
export function writeRows(format: 'csv' | 'json', hosts: readonly Findings[]): void {
  const origin = ({ host, start, end }: Findings): Row => ({ host, start: isoTime(start), end: isoTime(end) });
  const rows: Row[] = [
    ...ranked(hosts).map(({ findings, store }) => ({ ...origin(findings), ...storeRow(store) })),
    ...hosts.flatMap((findings) => {
      return (findings.gone ?? []).map(({ kind, name, lastSeen }) => {
        return { ...origin(findings), kind, name, level: 'gone', time: isoTime(lastSeen) };
      });
    }),
    ...hosts.flatMap((findings) => findings.devices.map((device) => ({ ...origin(findings), ...deviceRow(device) }))),
  ];
  const writer = recordWriter(format, KEYS);
  writer.write(rows.map((row) => KEYS.map((key) => row[key])));
  writer.end();
}
