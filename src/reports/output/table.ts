import { visible } from '../../text/visible.js';
import type { PluginLevel } from './plugin-status.js';

export interface Table {
  /** An l (left) or an r (right) for each column. */
  readonly alignments: string;
  readonly headings: readonly string[];
  readonly rows: readonly TableRow[];
  /** By default a cell's length, which keeps the columns of released reports where scripts expect them. */
  readonly widthOf?: (cell: string) => number;
}

export interface TableRow {
  readonly cells: readonly string[];
  readonly level?: PluginLevel;
}

export function tableText(table: Table, ifEmpty: string, over?: readonly string[]): string {
  const { alignments, headings, rows, widthOf = (cell): number => cell.length } = table;
  if (rows.length === 0) return ifEmpty && `${ifEmpty}\n`;
  const top = over ? [headings.map((_, column) => over[column] ?? '')] : [];
  const cells = [...top, headings, ...rows.map((row) => row.cells)].map((row) => row.map(visible));
  const widths = [...alignments].map((_, column) =>
    cells.reduce((most, row) => Math.max(most, widthOf(row[column]!)), 0),
  );
  const pad = (cell: string, column: number): string => {
    const spaces = ' '.repeat(widths[column]! - widthOf(cell));
    return alignments[column] === 'l' ? cell + spaces : spaces + cell;
  };
  return cells.map((row) => `${row.map(pad).join('  ').trimEnd()}\n`).join('');
}
