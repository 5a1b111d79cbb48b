import { visible } from '../../text/visible.js';
import { ranked } from './farm.js';
import type { Findings, Store } from './findings.js';
import { daysLeftOf, isCache, LEVELS, percentOf, type Thresholds } from './thresholds.js';

const UNKNOWN = 3;
const MOST_NAMED = 3;

/** The exit status and the first line of a monitoring plugin. */
export interface Status {
  readonly code: number;
  readonly line: string;
}

function statusOf(code: number, summary: string, data: readonly string[] = []): Status {
  // A bar starts the performance data.
  const parts = [`CAPACITY ${(LEVELS[code] ?? 'unknown').toUpperCase()} - ${summary}`, data.join(' ')];
  const safe = parts.filter(Boolean).map((part) => visible(part).replaceAll('|', '\\x7c'));
  return { code, line: safe.join(' | ') };
}

export function unknownStatus(reason: string): Status {
  return statusOf(UNKNOWN, reason);
}

function describe(store: Store): string {
  if (store.fault) return `${store.name} (${store.kind}): ${store.fault}`;
  const days = daysLeftOf(store);
  const left = days === undefined ? '' : `, ${days.toFixed(1)} days left`;
  return `${store.name} (${store.kind}): ${percentOf(store)!.toFixed(1)}% full${left}`;
}

function performanceOf(store: Store, { warning, critical }: Thresholds): string[] {
  const percent = percentOf(store);
  if (percent === undefined || isCache(store.kind)) return [];
  const label = `${store.name} ${store.kind}`.replace(/['=]/g, '_');
  return [`'${label}'=${percent.toFixed(2)}%;${warning.percent ?? ''};${critical.percent ?? ''};0;100`];
}

/** `unread` is how many further hosts could not be read. */
export function judge(hosts: readonly Findings[], thresholds: Thresholds, unread = 0): Status {
  const stores = ranked(hosts).map(({ findings, store }) => {
    return hosts.length > 1 ? { ...store, name: `${findings.host}:${store.name}` } : store;
  });
  // A check that watches nothing, as when the agent has died, must not look healthy.
  if (stores.length === 0) return unknownStatus('found no thin pool, VDO volume, cache or snapshot to check');

  const alerts = stores.filter(({ level }) => level !== 'ok');
  const parts = alerts.slice(0, MOST_NAMED).map(describe);
  if (alerts.length > MOST_NAMED) parts.push(`and ${alerts.length - MOST_NAMED} more`);
  if (alerts.length === 0) parts.push(`${stores.length} checked`, describe(stores[0]!));
  const blind = stores.filter(({ kind, fault, forecast }) => {
    return !isCache(kind) && !fault && forecast.kind === 'too-little-data';
  });
  if (blind.length > 0 && (thresholds.warning.days ?? thresholds.critical.days) !== undefined) {
    parts.push(`too little data to forecast ${blind.length}`);
  }
  const data = stores.flatMap((store) => performanceOf(store, thresholds));
  if (unread > 0) parts.push(`hosts that could not be read: ${unread}`);
  const code = LEVELS.indexOf(stores[0]!.level) || (unread > 0 ? UNKNOWN : 0);
  return statusOf(code, parts.join('; '), data);
}
