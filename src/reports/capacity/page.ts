import { visible } from '../../text/visible.js';
import { ctime, isoTime } from '../clock.js';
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
import { fullnessChart, heatmapChart } from './charts.js';
import { ranked } from './farm.js';
import type { Findings, Heatmap } from './findings.js';

const MAX_STORE_CHARTS = 24;
const MAX_HEATMAPS = 12;

const STYLE = `
body { font: 14px/1.45 system-ui, sans-serif; color: #1d232b; background: #fff; max-width: 1130px; margin: 24px auto; padding: 0 16px }
h1 { font-size: 24px; margin: 0 } h2 { font-size: 17px; margin: 26px 0 8px } p { margin: 4px 0; color: #555c66 }
.table { overflow-x: auto } table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: 4px 10px; text-align: left; white-space: nowrap; border-bottom: 1px solid #e1e4e8 }
.r { text-align: right } th[colspan] { text-align: center }
.warning { background: #fff4d6 } .critical { background: #fde0dc }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(440px, 100%), 1fr)); gap: 16px; margin-top: 16px }
figure { margin: 0; break-inside: avoid } figcaption { font-weight: 600; overflow-wrap: anywhere } svg { width: 100%; height: auto }`;

function escaped(text: string): string {
  return visible(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function row(tag: 'th' | 'td', sides: string, cells: readonly string[], kind = 'plain'): string {
  const each = cells.map((cell, column) => `<${tag} class="${sides[column]}">${escaped(cell)}</${tag}>`);
  return `<tr class="${kind}">${each.join('')}</tr>\n`;
}

function table(head: string, rows: readonly string[], ifEmpty: string): string {
  if (rows.length === 0) return `<p>${ifEmpty}</p>\n`;
  return `<div class="table"><table><thead>${head}</thead><tbody>\n${rows.join('')}</tbody></table></div>\n`;
}

/** The charts of the first few, which keeps the page small. `which` says what makes those the first. */
function figures<Subject>(
  subjects: readonly Subject[],
  most: number,
  which: string,
  draw: (subject: Subject) => [caption: string, svg: string],
): string {
  const drawn = subjects.slice(0, most).map(draw);
  const each = drawn.map(([caption, svg]) => `<figure><figcaption>${escaped(caption)}</figcaption>${svg}</figure>\n`);
  const notice = subjects.length > most ? `<p>Charts are of the ${most} ${which} of ${subjects.length}.</p>\n` : '';
  return `<div class="charts">\n${each.join('')}</div>\n${notice}`;
}

function requestsIn({ columns }: Heatmap): number {
  return columns.flatMap(({ counts }) => counts).reduce((sum, count) => sum + count, 0);
}

function storeSection({ stores, gone = [] }: Findings): string {
  const rows = stores.map((store) => row('td', STORE_SIDES, storeCells(store), store.level));
  const charted = stores.filter(({ history }) => history.length > 0);
  return [
    '<h2>Fullness and forecast</h2>\n',
    table(row('th', STORE_SIDES, STORE_HEADINGS), rows, NO_STORES),
    ...gone.map(
      ({ name, kind, lastSeen }) => `<p>${escaped(name)} (${kind}) was last seen on ${ctime(lastSeen)}.</p>\n`,
    ),
    figures(charted, MAX_STORE_CHARTS, 'most urgent', (store) => [
      `${store.name}, ${store.kind}`,
      fullnessChart(store),
    ]),
  ].join('');
}

function latencySection({ heatmaps }: Findings): string {
  const busy = Array.from(heatmaps, ([name, heatmap]) => ({ name, heatmap, requests: requestsIn(heatmap) }))
    .filter(({ requests }) => requests > 0)
    .sort((first, second) => second.requests - first.requests);
  if (busy.length === 0) return '<h2>Latency</h2>\n<p>No dmstats histogram counted a request.</p>\n';
  const charts = figures(busy, MAX_HEATMAPS, 'busiest', ({ name, heatmap }) => [name, heatmapChart(heatmap)]);
  return `<h2>Latency</h2>\n<p>Requests a second in each bin, on a logarithmic scale.</p>\n${charts}`;
}

function loadSection({ devices }: Findings): string {
  const loads = `<tr><td></td>${LOADS.map((load) => `<th colspan="3">${load}</th>`).join('')}</tr>`;
  const rows = devices.map((device) => row('td', DEVICE_SIDES, deviceCells(device)));
  return `<h2>Load</h2>\n${table(loads + row('th', DEVICE_SIDES, DEVICE_HEADINGS), rows, NO_DEVICES)}`;
}

function hostSection(findings: Findings): string {
  const { host, start, end } = findings;
  const title = `<h1>Capacity of ${escaped(host)}</h1>\n<p>${ctime(start)} to ${ctime(end)}, UTC${isoTime(end).slice(-6)}</p>\n`;
  return title + storeSection(findings) + latencySection(findings) + loadSection(findings);
}

function farmSection(hosts: readonly Findings[]): string {
  const stores = ranked(hosts);
  const rows = stores.map((each) => row('td', FARM_SIDES, farmCells(each), each.store.level));
  const charted = stores.filter(({ store }) => store.history.length > 0);
  return [
    `<h1>Capacity of ${hosts.length} hosts</h1>\n`,
    figures(charted, MAX_STORE_CHARTS, 'most urgent', ({ findings, store }) => [
      `${findings.host}, ${store.name}, ${store.kind}`,
      fullnessChart(store),
    ]),
    table(row('th', FARM_SIDES, FARM_HEADINGS), rows, NO_STORES),
  ].join('');
}

/** One page that loads nothing and runs no script, so that it can be mailed. */
export function pageOf(hosts: readonly Findings[]): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Capacity of ${hosts.length === 1 ? escaped(hosts[0]!.host) : `${hosts.length} hosts`}</title>
<style>${STYLE}
</style>
${hosts.length === 1 ? hostSection(hosts[0]!) : farmSection(hosts)}</html>
`;
}
