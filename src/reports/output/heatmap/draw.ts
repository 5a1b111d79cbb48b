import { visible } from '../../../text/visible.js';
import { ctime, SECOND } from '../clock.js';

/** The characters to the left of the columns. */
export const GUTTER = 15;
const COLUMNS_PER_TICK = 12;
const UNKNOWN = '?';
// Blue, green, amber and red, which show on both dark and light backgrounds.
const COLOURS = [33, 35, 178, 196];

export interface HeatmapStyle {
  readonly width: number;
  /** Four characters, from light to dark. */
  readonly shades: string;
  readonly hasColour: boolean;
}

export interface Column {
  readonly from: number;
  readonly to: number;
}

export interface Heatmap {
  readonly name: string;
  /** The unit of the rates. */
  readonly unit: string;
  /** The label of each row, from the bottom up. */
  readonly labels: readonly string[];
  readonly columns: readonly Column[];
  /** By column and row. An unknown column has none. */
  readonly rates: readonly (readonly number[] | undefined)[];
}

/** Rounds up to two significant digits, ignoring floating-point error. */
function roundedUp(value: number): number {
  const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
  return Number((Math.ceil(value / unit - 1e-9) * unit).toPrecision(2));
}

/** The highest rate of each shade. The scale is logarithmic, so that rare slow requests show beside the bulk. */
function limitsOf({ rates }: Heatmap): number[] {
  let [least, most] = [Infinity, 0];
  for (const rate of rates.flat()) if (rate) [least, most] = [Math.min(least, rate), Math.max(most, rate)];
  const ratio = Math.max(2, (most / least) ** (1 / COLOURS.length));
  return most === 0 ? [] : COLOURS.map((_, shade) => roundedUp(most / ratio ** (COLOURS.length - 1 - shade)));
}

function axisOf(columns: readonly Column[], width: number): string[] {
  const rule = columns.map((_, column) => (column % COLUMNS_PER_TICK === 0 ? '+' : '-')).join('');
  // Over more than a day the times would repeat, so the labels show the date.
  const showsDays = columns.at(-1)!.to - columns[0]!.from > 86_400 * SECOND;
  const labels = columns
    .filter((_, column) => column % COLUMNS_PER_TICK === 0)
    .map(({ from }) => ctime(from))
    .map((time) => (showsDays ? time.slice(8, 16) : time.slice(11, 19)))
    .filter((label, tick) => GUTTER + tick * COLUMNS_PER_TICK + label.length <= width);
  return [rule, labels.map((label) => label.padEnd(COLUMNS_PER_TICK)).join('')].map((line) =>
    (' '.repeat(GUTTER) + line).trimEnd(),
  );
}

/** Fills lines with phrases. A phrase that is too long is broken. */
function wrapped(phrases: readonly string[], width: number): string[] {
  const lines: string[] = [];
  for (const piece of phrases.flatMap((phrase) => phrase.match(new RegExp(`.{1,${width}}`, 'gu')) ?? [])) {
    if (lines.length > 0 && lines.at(-1)!.length + 2 + piece.length <= width) lines.push(`${lines.pop()}  ${piece}`);
    else lines.push(piece);
  }
  return lines;
}

/** The lines of one page, with time across. */
export function drawHeatmap(chart: Heatmap, { width, shades, hasColour }: HeatmapStyle): string[] {
  const { name, unit, labels, columns } = chart;
  const limits = limitsOf(chart);
  const shadeOf = (rate: number): string =>
    rate === 0 ? ' ' : shades[limits.findIndex((limit) => roundedUp(rate) <= limit)]!;
  const paint = (text: string): string =>
    text.replace(/(.)\1*/g, (run, character: string) => {
      const colour = hasColour && COLOURS[shades.indexOf(character)];
      return colour ? `\x1b[38;5;${colour}m${run}\x1b[0m` : run;
    });
  const rows = labels.map((label, row) => {
    const cells = chart.rates.map((rates) => (rates ? shadeOf(rates[row]!) : UNKNOWN)).join('');
    return `${label.padStart(GUTTER - 2)} |${paint(cells)}`.trimEnd();
  });
  const legend = [`${unit} up to`, ...limits.map((limit, shade) => `${shades[shade]} ${limit}`)];
  return [
    ...wrapped([visible(name), ctime(columns[0]!.from), `to ${ctime(columns.at(-1)!.to)}`], width),
    ...rows.reverse(),
    ...axisOf(columns, width),
    ...wrapped([...(limits.length > 0 ? legend : []), 'blank: none', `${UNKNOWN} unknown`], width).map(paint),
    '',
  ];
}
