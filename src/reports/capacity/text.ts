import { visible } from '../../text/visible.js';
import { ctime, isoTime } from '../clock.js';
import type { DeviceLoad, Findings, Spread, Store } from './findings.js';
import { daysLeftOf, percentOf } from './thresholds.js';

const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];
const MIB = 2 ** 20;
const NONE = '-';

function bytesText(bytes: number | undefined): string {
  if (bytes === undefined) return NONE;
  const power = Math.min(Math.floor(Math.log2(Math.max(1, Math.abs(bytes))) / 10), UNITS.length - 1);
  return `${power === 0 ? Math.round(bytes) : (bytes / 1024 ** power).toFixed(1)} ${UNITS[power]}`;
}

function numberText(value: number | undefined, digits: number): string {
  return value === undefined || Number.isNaN(value) ? NONE : value.toFixed(digits);
}

/** `sides` has an l or an r for each column. */
function table(sides: string, rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map(visible));
  const widths = [...sides].map((_, column) => cells.reduce((most, row) => Math.max(most, row[column]!.length), 0));
  const pad = (cell: string, column: number): string =>
    sides[column] === 'l' ? cell.padEnd(widths[column]!) : cell.padStart(widths[column]!);
  return cells.map((row) => `${row.map(pad).join('  ').trimEnd()}\n`).join('');
}

function storeCells(store: Store): string[] {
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
    forecast.kind === 'filling' ? isoTime(forecast.fullAt).slice(0, 10) : forecast.kind.replaceAll('-', ' '),
    fault ? `${level}: ${fault}` : level,
  ];
}

function storeTable(stores: readonly Store[]): string {
  if (stores.length === 0) return 'No thin pool, VDO volume, cache or snapshot.\n';
  const heading = 'Store,Kind,Used,Size,Use%,Promised,Growth/day,Days left,Full on,State'.split(',');
  return table('llrrrrrrll', [heading, ...stores.map(storeCells)]);
}

function deviceCells({ name, iops, bytesPerSecond, utilPercent, latencyMs }: DeviceLoad): string[] {
  const cells = (spread: Spread | undefined, digits: number, unit = 1): string[] =>
    [spread?.mean, spread?.p95, spread?.peak].map((value = NaN) => numberText(value / unit, digits));
  return [name, ...cells(iops, 1), ...cells(bytesPerSecond, 2, MIB), ...cells(utilPercent, 1), ...cells(latencyMs, 2)];
}

function deviceTable(devices: readonly DeviceLoad[]): string {
  if (devices.length === 0) return 'No device with two samples of its counters.\n';
  const loads = ['IOPS', 'MiB/s', 'Util%', 'Await ms'];
  return table(`l${'rrr'.repeat(loads.length)}`, [
    ['', ...loads.flatMap((load) => [load, '', ''])],
    ['Device', ...loads.flatMap(() => ['mean', 'p95', 'peak'])],
    ...devices.map(deviceCells),
  ]);
}

function hostText({ host, start, end, stores, gone = [], devices }: Findings): string {
  const farewells = gone.map(({ name, kind, lastSeen }) => {
    return `${visible(name)} (${kind}) was last seen on ${ctime(lastSeen)}.\n`;
  });
  const title = `${visible(host)}, from ${ctime(start)} to ${ctime(end)}\n`;
  return [title, storeTable(stores), farewells.join(''), deviceTable(devices)].filter(Boolean).join('\n');
}

export function textOf(hosts: readonly Findings[]): string {
  return hosts.map(hostText).join('\n');
}
