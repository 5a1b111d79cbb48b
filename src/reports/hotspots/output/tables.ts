import { bytesText, counted, listed } from '../../output/format.js';
import type { Table } from '../../output/table.js';
import type { Findings, Ranges, Ranking, Spot } from '../findings.js';
import { amountOf, REQUESTS } from '../measures.js';
import { coveredBytes, areaSizeRange, idleText, isIdle, offsetText, percentText } from './messages.js';

// The tables that people read, in the terminal and on the page.

const LOAD_HEADINGS = ['Reads', 'Writes', 'Data', 'Time s', 'Await ms', 'Share%'];
const MOST_RANGES_NAMED = 2;

function loadCells({ sums, amount, isComplete }: Spot, { total }: Ranking): string[] {
  const known = (value: number, text: string): string => (Number.isFinite(value) ? text : '-');
  const count = (value: number): string => (Number.isNaN(value) ? '?' : `${value}${isComplete ? '' : '+'}`);
  const [kilobytes, milliseconds] = [amountOf('bytes', sums), amountOf('time', sums) / 1e6];
  const wait = milliseconds / amountOf('requests', sums);
  return [
    count(sums[REQUESTS]!),
    count(sums[REQUESTS + 1]!),
    known(kilobytes, bytesText(kilobytes * 1024)),
    known(milliseconds, (milliseconds / 1000).toFixed(3)),
    known(wait, wait.toFixed(2)),
    percentText(amount / total),
  ];
}

export function rangeTable(ranges: Ranges, top: number): Table {
  const busiest = ranges.spots.slice(0, top).filter(({ amount }) => amount > 0);
  let sum = 0;
  const rows = busiest.map((spot) => {
    const extent = [offsetText(spot.start, spot.length), bytesText(spot.length)];
    return { cells: [...extent, ...loadCells(spot, ranges), percentText((sum += spot.amount) / ranges.total)] };
  });
  return { alignments: 'rrrrrrrrr', headings: ['Start', 'Size', ...LOAD_HEADINGS, 'Sum%'], rows };
}

export function cacheTable(ranges: Ranges): Table {
  const [[areaSize], covered] = [areaSizeRange(ranges), coveredBytes(ranges)];
  const rows = ranges.caches.map(({ percent, bytes, areas, ranges: held }) => {
    const where =
      held.length > MOST_RANGES_NAMED
        ? counted(held.length, 'range')
        : held.map(({ start, end }) => `${offsetText(start, areaSize)} to ${offsetText(end, areaSize)}`).join(', ');
    return { cells: [`${percent}%`, bytesText(bytes), String(areas), percentText(bytes / covered), where] };
  });
  return { alignments: 'rrrrl', headings: [`Of ${ranges.measure}`, 'Cache', 'Areas', 'Space%', 'Holding'], rows };
}

export function fileTable(files: Ranking, top: number, dropsIdle: boolean): Table {
  const shown = files.spots.filter(({ amount }) => !dropsIdle || amount !== 0).slice(0, top);
  const rows = shown.map((spot) => {
    const size = Number.isNaN(spot.length) ? '-' : bytesText(spot.length);
    return { cells: [spot.name, spot.device ?? '-', size, ...loadCells(spot, files)] };
  });
  return { alignments: 'llrrrrrrr', headings: ['File', 'Device', 'Size', ...LOAD_HEADINGS], rows };
}

export interface Selection {
  /** How many ranges, files and devices to show. */
  readonly top: number;
  readonly dropsIdle: boolean;
}

/** The devices that get a section, and a sentence for each kind of the others. */
export function sectionsOf(
  { devices, measure }: Findings,
  { top, dropsIdle }: Selection,
): { shown: Ranges[]; rest: string[] } {
  const namesOf = (some: readonly Ranges[]): string[] => [...new Set(some.map(({ name }) => name))];
  const busy = devices.filter((ranges) => !isIdle(ranges));
  const busyNames = new Set(namesOf(busy));
  const idle = namesOf(devices).filter((name) => !busyNames.has(name));
  const more = [...busyNames].slice(top);
  const hidden = new Set(more);
  const rest = [
    ...(more.length > 0 ? [`Less busy: ${listed(more)}. Choose with -R, or raise --top.`] : []),
    ...(idle.length > 0 && !dropsIdle ? [`${idleText({ measure })} in the areas of ${listed(idle)}.`] : []),
  ];
  return { shown: busy.filter(({ name }) => !hidden.has(name)), rest };
}
