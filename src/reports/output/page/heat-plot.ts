import type { Span } from './gaps.js';
import { box, HEIGHT, plotHtml, rounded, xOf, type LegendEntry } from './plot.js';
import type { TimeAxis } from './time-axis.js';

/** The colours from the highest rate down, two for each factor of ten. */
const SHADES = ['#5c1237', '#8f2433', '#c2432d', '#e06e33', '#f0993f', '#f8bf62', '#fbdb92', '#fdf0bd'];

export interface HeatPlot {
  readonly axis: TimeAxis;
  readonly description: string;
  /** In order. Time that none covers is drawn as a gap. */
  readonly columns: readonly { readonly start: number; readonly end: number }[];
  /** By column, then row from the bottom up. */
  readonly rates: readonly (readonly number[])[];
  readonly rows: number;
  /** Each label with its height, counted in rows. */
  readonly labels: readonly (readonly [height: number, text: string])[];
  /** What follows a rate in the legend. */
  readonly unit?: string;
}

export function heatPlot({ axis, description, columns, rates, rows, labels, unit = '/s' }: HeatPlot): string {
  const most = Math.max(0, ...rates.map((column) => Math.max(...column)));
  const yOf = (row: number): number => rounded(HEIGHT * (1 - row / rows));

  // One path for each shade keeps the page small.
  const cells = SHADES.map(() => '');
  columns.forEach((column, index) => {
    const [left, right] = [xOf(axis, column.start), xOf(axis, column.end)];
    rates[index]!.forEach((rate, row) => {
      const shade = Math.min(Math.floor(2 * Math.log10(most / rate)), SHADES.length - 1);
      if (rate > 0) cells[shade] += box(left, Math.max(right, left + 1), yOf(row + 1), yOf(row));
    });
  });
  const shapes = cells.map(
    (path, shade) => path && `<path class="cells" shape-rendering="crispEdges" fill="${SHADES[shade]}" d="${path}"/>`,
  );

  const gaps = [...columns, { start: axis.end }]
    .map((column, index): Span => [columns[index - 1]?.end ?? axis.start, column.start])
    .filter(([from, to]) => xOf(axis, to) - xOf(axis, from) >= 1);
  const legend = [0, 2, 4, 6].map((shade): LegendEntry => [
    SHADES[shade]!,
    `${Number((most / 10 ** (shade / 2)).toPrecision(2))}${unit}`,
  ]);
  const levels = labels.map(([height, text]) => [yOf(height), text] as const);
  return plotHtml({ axis, description, labels: levels, shapes: shapes.join(''), gaps, legend });
}
