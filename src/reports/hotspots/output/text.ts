import { tableText, type Table } from '../../output/table.js';
import { visible } from '../../../text/visible.js';
import { terminalWidth } from '../../../text/width.js';
import { drawHeatmap } from '../../output/heatmap/draw.js';
import { screenStyle, textOf } from '../../output/heatmap/screen.js';
import type { Findings, Ranges } from '../findings.js';
import { cacheTable, fileTable, rangeTable, sectionsOf, type Selection } from './tables.js';
import { areasText, fileNotes, offsetText, periodText, rangeNotes, RATES } from './messages.js';

/** The most decimals that fit beside the map. */
const LABEL_DECIMALS = 4;

export interface TextStyle extends Selection {
  readonly hasHeadings: boolean;
  readonly isMapOnly: boolean;
}

function lines(texts: readonly string[]): string {
  return textOf(texts.map(visible));
}

function mapText({ name, measure, grid }: Ranges): string {
  const { rows, columns, rates } = grid!;
  const [unit, factor] = RATES[measure];
  const labels = rows.map(({ start, end }) => offsetText(start, end - start, LABEL_DECIMALS));
  const scaled = rates.map((column) => column?.map((rate) => rate * factor));
  return textOf(drawHeatmap({ name, unit, labels, columns, rates: scaled }, screenStyle()).slice(0, -1));
}

export function reportText(findings: Findings, style: TextStyle): string {
  const { top, dropsIdle, hasHeadings, isMapOnly } = style;
  const table = (cells: Table): string =>
    tableText({ ...cells, widthOf: terminalWidth }, '').replace(/^.*\n/, (heading) => (hasHeadings ? heading : ''));
  const { shown, rest } = sectionsOf(findings, style);
  const blocks = shown.flatMap((ranges) => {
    const notes = lines(rangeNotes(ranges, findings));
    if (isMapOnly) return [mapText(ranges) + notes];
    return [
      lines([`${ranges.name}: ${areasText(ranges)}`, `By ${ranges.measure}, ${periodText(ranges)}`]) + notes,
      table(rangeTable(ranges, top)),
      table(cacheTable(ranges)),
      ranges.grid!.columns.length > 1 ? mapText(ranges) : '',
    ];
  });
  blocks.push(lines(rest));
  const { files } = findings;
  const cells = files && fileTable(files, top, dropsIdle);
  if (files && cells?.rows.length) {
    const count = cells.rows.length < files.spots.length ? ` (${cells.rows.length} of ${files.spots.length})` : '';
    blocks.push(
      lines([`Files and groups${count} by ${files.measure}, ${periodText(files)}`, ...fileNotes(files, findings)]),
      table(cells),
    );
  }
  return blocks.filter(Boolean).join('\n');
}
