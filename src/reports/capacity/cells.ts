import { isoTime } from '../clock.js';
import type { RankedStore } from './farm.js';
import type { DeviceLoad, Spread, Store } from './findings.js';
import { daysLeftOf, percentOf } from './thresholds.js';

// The tables that people read, in the terminal and on the page.

export const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];
export const STORE_HEADINGS = 'Store,Kind,Used,Size,Use%,Promised,Growth/day,Days left,Full on,State'.split(',');
/** An l or an r for the side that each column keeps to. */
export const STORE_SIDES = 'llrrrrrrll';
export const FARM_HEADINGS = ['Host', 'Last sample', ...STORE_HEADINGS];
export const FARM_SIDES = `ll${STORE_SIDES}`;
export const LOADS = ['IOPS', 'MiB/s', 'Util%', 'Await ms'];
export const DEVICE_HEADINGS = ['Device', ...LOADS.flatMap(() => ['mean', 'p95', 'peak'])];
export const DEVICE_SIDES = `l${'rrr'.repeat(LOADS.length)}`;
export const NO_STORES = 'No thin pool, VDO volume, cache or snapshot.';
export const NO_DEVICES = 'No device with two samples of its counters.';

const MIB = 2 ** 20;
const NONE = '-';

/** The place in BYTE_UNITS of the unit that suits this size. */
export function powerOf(bytes: number): number {
  return Math.min(Math.floor(Math.log2(Math.max(1, Math.abs(bytes))) / 10), BYTE_UNITS.length - 1);
}

function bytesText(bytes: number | undefined): string {
  if (bytes === undefined) return NONE;
  const power = powerOf(bytes);
  return `${power === 0 ? Math.round(bytes) : (bytes / 1024 ** power).toFixed(1)} ${BYTE_UNITS[power]}`;
}

function numberText(value: number | undefined, digits: number): string {
  return value === undefined || Number.isNaN(value) ? NONE : value.toFixed(digits);
}

export function storeCells(store: Store): string[] {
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

export function farmCells({ findings, store }: RankedStore): string[] {
  return [findings.host, isoTime(findings.end).slice(0, 16).replace('T', ' '), ...storeCells(store)];
}

export function deviceCells({ name, iops, bytesPerSecond, utilPercent, latencyMs }: DeviceLoad): string[] {
  const cells = (spread: Spread | undefined, digits: number, unit = 1): string[] =>
    [spread?.mean, spread?.p95, spread?.peak].map((value = NaN) => numberText(value / unit, digits));
  return [name, ...cells(iops, 1), ...cells(bytesPerSecond, 2, MIB), ...cells(utilPercent, 1), ...cells(latencyMs, 2)];
}
