import { heatPlot } from '../../output/page/heat-plot.js';
import { documentOf, escaped, paragraphs, table } from '../../output/page/html.js';
import type { Findings, Ranges } from '../findings.js';
import { cacheTable, fileTable, rangeTable, sectionsOf, type Selection } from './tables.js';
import { areasText, fileNotes, offsetText, periodText, rangeNotes, RATES } from './messages.js';

const MOST_LABELS = 8;
const LABEL_DECIMALS = 2;

function mapHtml({ name, from, to, measure, grid }: Ranges): string {
  const { rows, columns, rates } = grid!;
  const [unit, factor] = RATES[measure];
  const every = Math.ceil(rows.length / MOST_LABELS);
  const plot = heatPlot({
    axis: { start: from, end: to, zone: undefined },
    description: `The ${measure} of ${name} by offset over time`,
    columns: columns.flatMap((column, index) => (rates[index] ? [{ start: column.from, end: column.to }] : [])),
    rates: rates.flatMap((column) => (column ? [column.map((rate) => rate * factor)] : [])),
    rows: rows.length,
    labels: rows.flatMap(({ start, end }, row) =>
      row % every === 0 ? [[row, offsetText(start, end - start, LABEL_DECIMALS)] as const] : [],
    ),
    unit: ` ${unit}`,
  });
  return `<figure><figcaption>Offset against time</figcaption>${plot}</figure>\n`;
}

function deviceHtml(ranges: Ranges, findings: Findings, top: number): string {
  const about = [`${areasText(ranges)}. By ${ranges.measure}, ${periodText(ranges)}.`, ...rangeNotes(ranges, findings)];
  const figures =
    ranges.total > 0 ? [table(cacheTable(ranges), []), mapHtml(ranges), table(rangeTable(ranges, top), ['Start'])] : [];
  return `<h2>${escaped(ranges.name)}</h2>\n${paragraphs(about)}${figures.join('')}`;
}

export function pageOf(findings: Findings, selection: Selection): string {
  const { host, files, notes } = findings;
  const { top, dropsIdle } = selection;
  const { shown, rest } = sectionsOf(findings, selection);
  const sections = [paragraphs(notes), ...shown.map((ranges) => deviceHtml(ranges, findings, top)), paragraphs(rest)];
  if (files) {
    const about = paragraphs([`By ${files.measure}, ${periodText(files)}.`, ...fileNotes(files, findings)]);
    sections.push(
      `<h2>Files and groups</h2>\n${about}${table(fileTable(files, top, dropsIdle), ['File'], 'All were idle.')}`,
    );
  }
  return documentOf(`Hot spots of ${host}`, sections);
}
