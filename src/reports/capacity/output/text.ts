import { tableText } from '../../output/table.js';
import { visible } from '../../../text/visible.js';
import { ctime } from '../../output/clock.js';
import { deviceTable, forecastNotes, groupTable, LOADS, NO_DEVICES, NO_STORES, notesOf, storeTable } from './tables.js';
import type { Findings } from '../findings.js';

export function textOf(hosts: readonly Findings[]): string {
  const middle = [
    tableText(storeTable(hosts), NO_STORES),
    ...[notesOf(hosts), forecastNotes(hosts)].map((notes) => notes.map((note) => `${visible(note)}\n`).join('')),
  ];
  const groups = tableText(groupTable(hosts), '');
  if (hosts.length > 1) return [`${hosts.length} hosts\n`, ...middle, groups].filter(Boolean).join('\n');
  const { host, start, end, zone, devices } = hosts[0]!;
  const title = `${visible(host)}, from ${ctime(start, zone)} to ${ctime(end, zone)}\n`;
  const loads = tableText(deviceTable(devices), NO_DEVICES, ['', ...LOADS.flatMap((load) => [load, '', ''])]);
  return [title, ...middle, groups, loads].filter(Boolean).join('\n');
}
