import { visible } from '../../text/visible.js';
import { ctime } from '../clock.js';
import {
  DEVICE_HEADINGS,
  DEVICE_SIDES,
  deviceCells,
  FARM_HEADINGS,
  FARM_SIDES,
  farmCells,
  LOADS,
  NO_DEVICES,
  NO_STORES,
  STORE_HEADINGS,
  STORE_SIDES,
  storeCells,
} from './cells.js';
import { ranked } from './farm.js';
import type { DeviceLoad, Findings, Store } from './findings.js';

/** `sides` has an l or an r for each column. */
function table(sides: string, rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map(visible));
  const widths = [...sides].map((_, column) => cells.reduce((most, row) => Math.max(most, row[column]!.length), 0));
  const pad = (cell: string, column: number): string =>
    sides[column] === 'l' ? cell.padEnd(widths[column]!) : cell.padStart(widths[column]!);
  return cells.map((row) => `${row.map(pad).join('  ').trimEnd()}\n`).join('');
}

function storeTable(stores: readonly Store[]): string {
  if (stores.length === 0) return `${NO_STORES}\n`;
  return table(STORE_SIDES, [STORE_HEADINGS, ...stores.map(storeCells)]);
}

function deviceTable(devices: readonly DeviceLoad[]): string {
  if (devices.length === 0) return `${NO_DEVICES}\n`;
  return table(DEVICE_SIDES, [
    ['', ...LOADS.flatMap((load) => [load, '', ''])],
    DEVICE_HEADINGS,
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
  if (hosts.length === 1) return hostText(hosts[0]!);
  const rows = ranked(hosts).map(farmCells);
  return `${hosts.length} hosts\n\n${rows.length > 0 ? table(FARM_SIDES, [FARM_HEADINGS, ...rows]) : `${NO_STORES}\n`}`;
}
