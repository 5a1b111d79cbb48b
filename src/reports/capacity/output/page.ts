import { ctime, isoTime } from '../../output/clock.js';
import { deviceTable, groupTable, LOADS, NO_DEVICES, NO_STORES, notesOf, storeTable } from './tables.js';
import { ranked } from '../verdict/ranking.js';
import type { Findings, Heatmap } from '../findings.js';
import type { UnreadHost } from '../hosts/unread.js';
import type { Thresholds } from '../verdict/thresholds.js';
import type { Verdict } from '../verdict/status.js';
import { isMarkedSilent } from '../verdict/levels.js';
import { forecastText, fullnessChart } from './fullness-chart.js';
import { documentOf, escaped, paragraphs, table } from '../../output/page/html.js';
import { latencyChart } from './latency-chart.js';
import { isNearlyFull, verdictHtml } from './verdict-box.js';

const MAX_STORE_CHARTS = 24;
const MAX_HEATMAPS = 12;

export interface Outcome {
  readonly status: Verdict;
  readonly thresholds: Thresholds;
  readonly unread: readonly UnreadHost[];
}

function periodText({ start, end, zone }: Findings): string {
  return `${ctime(start, zone)} to ${ctime(end, zone)}, UTC${isoTime(end, zone).slice(-6)}`;
}

function storeSection(hosts: readonly Findings[], thresholds: Thresholds): string {
  if (hosts.length === 0) return '';
  const [stores, cells] = [ranked(hosts), storeTable(hosts)];
  const state = cells.headings.indexOf('State');
  const rows = cells.rows.map((row, index) => {
    if (!isNearlyFull(stores[index]!.store, thresholds)) return row;
    return { ...row, level: 'warning' as const, cells: row.cells.with(state, 'nearly full') };
  });
  // What is nearly full goes before what is ok.
  rows.sort((one, other) => Number(one.level === 'ok') - Number(other.level === 'ok'));
  return `<h2>Stores, the worst first</h2>\n${table({ ...cells, rows }, ['Host', 'Store'], NO_STORES)}`;
}

function unreadSection(unread: Outcome['unread']): string {
  if (unread.length === 0) return '';
  const rows = unread.map(({ host, reason }) => ({ cells: [host, reason], level: 'unknown' as const }));
  return `<h2>Hosts that could not be read</h2>\n${table({ alignments: 'll', headings: ['Host', 'Why'], rows }, ['Host'])}`;
}

/** Draws only the first few charts, to keep the page small. `which` describes their order, such as "busiest". */
function figures<Subject>(
  subjects: readonly Subject[],
  most: number,
  which: string,
  draw: (subject: Subject) => [caption: string, html: string],
): string {
  const drawn = subjects.slice(0, most).map(draw);
  const each = drawn.map(([caption, html]) => `<figure><figcaption>${escaped(caption)}</figcaption>${html}</figure>\n`);
  const notice = subjects.length > most ? `<p>Charts are of the ${most} ${which} of ${subjects.length}.</p>\n` : '';
  return `${notice}<div class="charts">\n${each.join('')}</div>\n`;
}

function forecastSection(hosts: readonly Findings[], isFarm: boolean): string {
  const charted = ranked(hosts).filter(({ store }) => store.history.length > 0);
  if (charted.length === 0) return '';
  // The chart of a silent store runs on to the others' end, to show what is missing.
  const end = Math.max(...hosts.map((host) => host.end));
  const charts = figures(charted, MAX_STORE_CHARTS, 'most urgent', ({ findings, store }) => [
    [...(isFarm ? [findings.host] : []), store.name, store.kind].join(', '),
    paragraphs([forecastText(store, findings.zone)]) +
      fullnessChart(store, isMarkedSilent(store) ? { ...findings, end } : findings),
  ]);
  return `<h2>Fullness and forecast</h2>\n${charts}`;
}

function groupSection(hosts: readonly Findings[]): string {
  const groups = groupTable(hosts);
  return groups.rows.length > 0 ? `<h2>Volume groups</h2>\n${table(groups, ['Host', 'Volume group'])}` : '';
}

function requestsIn({ columns }: Heatmap): number {
  return columns.reduce((total, { counts }) => counts.reduce((sum, count) => sum + count, total), 0);
}

function latencySection(findings: Findings): string {
  const busy = Array.from(findings.heatmaps, ([name, heatmap]) => ({ name, heatmap, requests: requestsIn(heatmap) }))
    .filter(({ requests }) => requests > 0)
    .sort((first, second) => second.requests - first.requests);
  if (busy.length === 0) return '<h2>Latency</h2>\n<p>No dmstats histogram counted a request.</p>\n';
  const charts = figures(busy, MAX_HEATMAPS, 'busiest', ({ name, heatmap }) => [name, latencyChart(heatmap, findings)]);
  return `<h2>Latency</h2>\n<p>Requests a second in each bin, on a logarithmic scale.</p>\n${charts}`;
}

function loadSection({ devices }: Findings): string {
  const cells = deviceTable(devices);
  const headings = cells.headings.map((heading, column) => {
    const load = LOADS[Math.floor((column - 1) / 3)];
    return load === undefined ? heading : `${load} ${heading}`;
  });
  return `<h2>Load</h2>\n${table({ ...cells, headings }, ['Device'], NO_DEVICES)}`;
}

export function pageOf(hosts: readonly Findings[], { status, thresholds, unread }: Outcome): string {
  // A host whose logger died is in both lists.
  const names = [...new Set([...hosts, ...unread].map(({ host }) => host))];
  const count = Math.max(names.length, hosts.length);
  const title = `Capacity of ${count === 1 ? names[0] : `${count} hosts`}`;
  const only = hosts.length === 1 ? hosts : [];
  const sections = [
    paragraphs(only.map((findings) => (count > 1 ? `${findings.host}: ` : '') + periodText(findings))),
    verdictHtml(
      status,
      thresholds,
      hosts.flatMap(({ stores }) => stores),
    ),
    storeSection(hosts, thresholds),
    paragraphs(notesOf(hosts)),
    unreadSection(unread),
    forecastSection(hosts, count > 1),
    groupSection(hosts),
    ...only.map((findings) => latencySection(findings) + loadSection(findings)),
  ];
  return documentOf(title, sections);
}
