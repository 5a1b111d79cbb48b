import { minuteText } from '../../output/clock.js';
import { bytesText, counted } from '../../output/format.js';
import { pluginStatus, pluginText, worstOf, type PerfData, type Status } from '../../output/plugin-status.js';
import { NO_ANSWER } from '../output/tables.js';
import { ranked } from './ranking.js';
import type { Level, Store } from '../findings.js';
import type { Farm } from '../hosts/farm.js';
import { daysLeftOf, isCache, isShortOfBacking, percentOf, type Thresholds } from './thresholds.js';
import { isMarkedSilent } from './levels.js';

const SERVICE = 'CAPACITY';
// All in bytes. NRPE 2 cuts a plugin's output at 1024.
const LONGEST_LINE = 1000;
const LONGEST_NAME = 100;
const LONGEST_REASON = 400;
const ROOM_FOR_ALERTS = 340;
const ROOM_FOR_NAMES = 160;
const ROOM_FOR_FILES = 80;
const MOST_ALERTS = 3;

/** `parts` are the statements of the line's summary. */
export interface Verdict extends Status {
  readonly parts: readonly string[];
}

function verdictOf(level: Level, parts: readonly string[], measures: readonly PerfData[] = []): Verdict {
  return { ...pluginStatus(SERVICE, level, parts.join('; '), measures), parts };
}

function sizeOf(text: string): number {
  return Buffer.byteLength(pluginText(text));
}

/** Cuts out the middle, because the ends of a name or a message identify it best. */
function clipped(text: string, room: number): string {
  if (sizeOf(text) <= room) return text;
  const characters = [...text];
  const ends = (count: number): string =>
    `${characters.slice(0, count).join('')}...${characters.slice(-count).join('')}`;
  let count = Math.min(room, characters.length) >> 1;
  while (count > 1 && sizeOf(ends(count)) > room) count--;
  return ends(count);
}

/** As many items as fit, followed by the number of the others. */
function fitting(items: readonly string[], room: number, most = Infinity): string[] {
  const named = items.slice(0, 1).map((item) => clipped(item, room));
  for (const item of items.slice(1, most)) {
    if (sizeOf([...named, item].join(', ')) > room) break;
    named.push(item);
  }
  const more = items.length - named.length;
  return [...named, ...(more > 0 ? [`and ${more} more`] : [])];
}

function listOf(items: readonly string[], separator: string, room: number): string {
  return fitting(items, room).join(separator);
}

export function unknownStatus(reason: string): Status {
  return pluginStatus(SERVICE, 'unknown', clipped(reason, LONGEST_REASON));
}

function describe(store: Store): string {
  const subject = `${clipped(store.name, LONGEST_NAME)} (${store.kind})`;
  const percent = percentOf(store)?.toFixed(1);
  if (isMarkedSilent(store) && percent) return `${subject}: ${store.fault}, at ${percent}% full`;
  if (store.fault || store.level === 'unknown') return `${subject}: ${store.fault ?? NO_ANSWER}`;
  const days = daysLeftOf(store);
  const left = days === undefined ? '' : `, ${days.toFixed(1)} days left`;
  const room = isShortOfBacking(store) ? `, but its loop file has room for ${bytesText(store.backing!.roomBytes)}` : '';
  return `${subject}: ${percent}% full${left}${room}`;
}

function perfDataOf(store: Store, { warning, critical }: Thresholds): PerfData[] {
  const value = percentOf(store);
  // A graph must show a gap for a silent store, and not its last value.
  if (value === undefined || isCache(store.kind) || isMarkedSilent(store)) return [];
  return [
    { label: `${store.name} ${store.kind}`, value, unit: '%', warning: warning.percent, critical: critical.percent },
  ];
}

function hostParts({ unread, stopped }: Farm): string[] {
  const all = [...unread, ...stopped];
  if (all.length === 0) return [];
  const described = all.map(({ host, reason }) => `${host} (${reason.split(': ')[0]})`);
  const items = sizeOf(described.join(', ')) > ROOM_FOR_NAMES ? all.map(({ host }) => host) : described;
  return [`hosts that could not be read: ${all.length}, ${listOf(items, ', ', ROOM_FOR_NAMES)}`];
}

function outdatedParts(outdated: Farm['outdated'], isFarm: boolean): string[] {
  if (outdated.length === 0) return [];
  const { lastRecord, zone } = outdated.reduce((one, other) => (other.lastRecord > one.lastRecord ? other : one));
  return [
    `nothing logged since ${minuteText(lastRecord, zone)}${isFarm ? ` on ${counted(outdated.length, 'host')}` : ''}`,
  ];
}

function damageParts(problems: readonly string[]): string[] {
  if (problems.length === 0) return [];
  const files = problems.map(
    (problem) => /^cannot \w+ (?:all of )?(?:the archive )?(.*?): /.exec(problem)?.[1] ?? problem,
  );
  return [`files that could not be read: ${problems.length}, ${listOf(files, ', ', ROOM_FOR_FILES)}`];
}

function alertParts(alerts: readonly Store[]): string[] {
  if (alerts.length === 0) return [];
  const first = fitting(alerts.map(describe), ROOM_FOR_ALERTS, MOST_ALERTS);
  // Silent stores sort after all alerts, so they are named separately in case they were cut off.
  const unnamed = alerts.filter((store) => store.level === 'unknown' || isMarkedSilent(store));
  const names = [...new Set(unnamed.map(({ name }) => name))].filter(
    (name) => !first.some((part) => part.startsWith(`${name} (`)),
  );
  return names.length > 0 ? [...first, `silent: ${listOf(names, ', ', ROOM_FOR_NAMES)}`] : first;
}

/** Why no host has a store. */
export function whyEmpty({ hosts }: Farm): string {
  const reasons = hosts.map(({ host, whyNoStores }) => (hosts.length > 1 ? `${host}: ${whyNoStores}` : whyNoStores!));
  return `found no thin pool, VDO volume, cache or snapshot to check: ${listOf(reasons, '; ', LONGEST_REASON)}`;
}

/** The line has a fixed maximum length, so the most urgent stores go first. */
export function judge(farm: Farm, thresholds: Thresholds): Verdict {
  const { hosts, unread, stopped, problems } = farm;
  const isFarm = hosts.length + unread.length > 1;
  const stores = ranked(hosts).map(({ findings, store }) => {
    return isFarm ? { ...store, name: `${findings.host}:${store.name}` } : store;
  });
  const poolError = hosts.find((host) => host.poolError)?.poolError;
  const gaps = [
    ...(poolError ? [`thin pools could not be read: ${clipped(poolError, ROOM_FOR_NAMES)}`] : []),
    ...hostParts(farm),
  ];
  const damage = damageParts(problems);
  // A check that watches nothing, as when the agent has died, must not look healthy.
  if (stores.length === 0) {
    const why = poolError || hosts.length === 0 ? [] : [whyEmpty(farm)];
    return verdictOf('unknown', [...gaps, ...why, ...damage]);
  }

  const alerts = stores.filter(({ level }) => level !== 'ok');
  // A page's default thresholds ask about the archive itself, and not about the present.
  const outdated = thresholds.areDefaults ? [] : outdatedParts(farm.outdated, isFarm);
  const parts = [...alertParts(alerts), ...gaps, ...outdated];
  if (alerts.length === 0) parts.push(`${stores.length} checked`, describe(stores[0]!));
  const hasDays = (thresholds.warning.days ?? thresholds.critical.days) !== undefined;
  const filling = stores.filter(({ kind, fault }) => hasDays && !isCache(kind) && !fault);
  const unforecast = filling.filter(({ forecast }) => forecast.kind === 'too-little-data').length;
  if (unforecast > 0) parts.push(`too little data to forecast ${unforecast}`);
  const isBlind = unforecast > 0 && unforecast === filling.length && !thresholds.areDefaults;
  const level = worstOf([
    stores[0]!.level,
    isBlind || poolError || unread.length + stopped.length + outdated.length > 0 ? 'unknown' : 'ok',
  ]);
  const statusWith = (measures: PerfData[]): Verdict => verdictOf(level, [...parts, ...damage], measures);
  const measures: PerfData[] = [];
  for (const measure of stores.flatMap((store) => perfDataOf(store, thresholds))) {
    if (Buffer.byteLength(statusWith([...measures, measure]).line) > LONGEST_LINE) break;
    measures.push(measure);
  }
  return statusWith(measures);
}
