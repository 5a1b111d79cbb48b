import type { Table, TableRow } from '../../output/table.js';
import { bytesText, firstFew, NONE } from '../../output/format.js';
import { ctime, isoTime } from '../../output/clock.js';
import { ranked } from '../verdict/ranking.js';
import type { DeviceLoad, Findings, Spread, Store } from '../findings.js';
import { DAY } from '../forecast/history.js';
import { daysLeftOf, percentOf } from '../verdict/thresholds.js';

// The tables that people read, in the terminal and on the page.

const STORE_HEADINGS = 'Store,Kind,Used,Size,Use%,Promised,Growth/day,Days left,Full on,State'.split(',');
const STORE_ALIGNMENTS = 'llrrrrrrll';
export const LOADS = ['IOPS', 'MiB/s', 'Util%', 'Await ms'];
const DEVICE_HEADINGS = ['Device', ...LOADS.flatMap(() => ['mean', 'p95', 'peak'])];
const DEVICE_ALIGNMENTS = `l${'rrr'.repeat(LOADS.length)}`;
export const NO_STORES = 'No thin pool, VDO volume, cache or snapshot.';
export const NO_DEVICES = 'No device with two samples of its counters.';
export const NO_ANSWER = 'could not be read';

const MIB = 2 ** 20;

interface MountedRow extends TableRow {
  readonly mountPoints?: readonly string[];
}

function numberText(value: number | undefined, digits: number): string {
  return value === undefined || Number.isNaN(value) ? NONE : value.toFixed(digits);
}

function storeCells(store: Store, zone: string | undefined): string[] {
  const { latest, forecast, level, fault } = store;
  return [
    store.name,
    store.kind,
    bytesText(latest?.usedBytes),
    bytesText(latest?.totalBytes),
    numberText(percentOf(store), 1),
    bytesText(store.promisedBytes),
    forecast.kind === 'too-little-data' ? NONE : bytesText(forecast.bytesPerDay),
    numberText(daysLeftOf(store), 1),
    forecast.kind === 'filling' ? isoTime(forecast.fullAt, zone).slice(0, 10) : forecast.kind.replaceAll('-', ' '),
    fault || level === 'unknown' ? `${level}: ${fault ?? NO_ANSWER}` : level,
  ];
}

function deviceCells({ name, iops, bytesPerSecond, utilPercent, latencyMs }: DeviceLoad): string[] {
  const cells = (spread: Spread | undefined, digits: number, unit = 1): string[] =>
    [spread?.mean, spread?.p95, spread?.peak].map((value = NaN) => numberText(value / unit, digits));
  return [name, ...cells(iops, 1), ...cells(bytesPerSecond, 2, MIB), ...cells(utilPercent, 1), ...cells(latencyMs, 2)];
}

function mountsText(points: readonly string[] = []): string {
  const character = (_: string, octal: string): string => String.fromCharCode(parseInt(octal, 8));
  return firstFew(points.map((point) => point.replace(/\\([0-7]{3})/g, character))).join(', ');
}

// Mount points come last, as in df, so that the other columns keep their places.
function tableOf(alignments: string, headings: readonly string[], rows: readonly MountedRow[]): Table {
  if (!rows.some(({ mountPoints }) => mountPoints?.length)) return { alignments, headings, rows };
  return {
    alignments: `${alignments}l`,
    headings: [...headings, 'Mounted on'],
    rows: rows.map((row) => ({ ...row, cells: [...row.cells, mountsText(row.mountPoints)] })),
  };
}

/** With several hosts, each row begins with its host. */
export function storeTable(hosts: readonly Findings[]): Table {
  const origin = hosts.length > 1 ? ['Host', 'Last sample'] : [];
  const rows = ranked(hosts).map(({ findings: { host, end, zone }, store }) => {
    const first = [host, isoTime(end, zone).slice(0, 16).replace('T', ' ')].slice(0, origin.length);
    return { cells: [...first, ...storeCells(store, zone)], level: store.level, mountPoints: store.mountPoints };
  });
  return tableOf('l'.repeat(origin.length) + STORE_ALIGNMENTS, [...origin, ...STORE_HEADINGS], rows);
}

export function groupTable(hosts: readonly Findings[]): Table {
  const origin = hosts.length > 1 ? ['Host'] : [];
  const rows = hosts.flatMap(({ host, groups = [] }) => {
    return groups.map(({ name, totalBytes, freeBytes, missingVolumes }) => {
      const percent = numberText(totalBytes ? (100 * freeBytes) / totalBytes : undefined, 1);
      const space = [bytesText(totalBytes), bytesText(freeBytes), percent];
      return { cells: [...origin.map(() => host), name, ...space, numberText(missingVolumes, 0)] };
    });
  });
  const headings = [...origin, 'Volume group', 'Size', 'Free', 'Free%', 'Missing PVs'];
  return { alignments: `${'l'.repeat(origin.length)}lrrrr`, headings, rows };
}

export function deviceTable(devices: readonly DeviceLoad[]): Table {
  const rows = devices.map((device) => ({ cells: deviceCells(device), mountPoints: device.mountPoints }));
  return tableOf(DEVICE_ALIGNMENTS, DEVICE_HEADINGS, rows);
}

function rangeText({ forecast, latest }: Store): string {
  if (forecast.kind !== 'filling' || !latest || latest.usedBytes >= latest.totalBytes) return '';
  const [from, to] = [forecast.earliestAt, forecast.latestAt ?? Infinity].map((time) => (time - latest.time) / DAY);
  const [unit, perDay] = (to === Infinity ? from! : to!) < 2 ? ['hours', 24] : ['days', 1];
  const [soonest, farthest] = [Math.floor(from! * perDay), Math.max(2, Math.ceil(to! * perDay))];
  return to === Infinity ? ` Full in ${soonest} ${unit} or later.` : ` Full in ${soonest} to ${farthest} ${unit}.`;
}

/** The reason and the range of each forecast, in the table's order. */
export function forecastNotes(hosts: readonly Findings[]): string[] {
  return ranked(hosts).flatMap(({ findings: { host }, store }) => {
    const { name, kind, forecast } = store;
    if (forecast.kind === 'too-little-data') return [];
    return [`${hosts.length > 1 ? `${host}: ` : ''}${name} (${kind}): ${forecast.reason}.${rangeText(store)}`];
  });
}

function backingNotes({ name, backing }: Store): string[] {
  if (!backing) return [];
  const file = backing.file === undefined ? 'a sparse file' : `the sparse file ${backing.file}`;
  const [room, free] = [backing.roomBytes, backing.freeBytes].map(bytesText);
  return [`${name} really has room for ${room}: it lies on ${file}, whose filesystem has ${free} free.`];
}

/** Sentences to go under the table of stores. */
export function notesOf(hosts: readonly Findings[]): string[] {
  return hosts.flatMap(({ host, zone, stores, gone = [], notes: given = [], poolError, groupError }) => {
    const notes = [
      ...given,
      ...stores.flatMap(backingNotes),
      ...(poolError ? [`Thin pools ${NO_ANSWER}: ${poolError}`] : []),
      ...(groupError ? [`Volume groups ${NO_ANSWER}: ${groupError}`] : []),
    ];
    if (hosts.length > 1) return notes.map((note) => `${host}: ${note}`);
    return [
      ...gone.map(({ name, kind, lastSeen }) => `${name} (${kind}) was last seen on ${ctime(lastSeen, zone)}.`),
      ...notes,
    ];
  });
}
