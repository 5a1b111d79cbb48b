import { visible } from '../../text/visible.js';
import { formatNanoseconds } from '../bins.js';
import { ctime, SECOND } from '../clock.js';
import type { Period } from './periods.js';
import { rangeText } from './table.js';

/** The characters to the left of the columns. */
export const GUTTER = 15;
const COLUMNS_PER_TICK = 12;
const UNKNOWN = '?';
// Blue, green, amber and red, which show on both dark and light backgrounds.
const COLOURS = [33, 35, 178, 196];

export interface ChartStyle {
  readonly width: number;
  /** Four characters, from light to dark. */
  readonly shades: string;
  readonly hasColour: boolean;
  readonly dropsIdle: boolean;
}

interface Chart {
  readonly name: string;
  readonly boundsNs: readonly number[];
  /** Requests a second, by column and bin. An unknown column has none. */
  readonly rates: (readonly number[] | undefined)[];
  isIdle: boolean;
}

/** Bins of different bounds cannot share an axis, so a name gets a chart for each shape. */
function chartsOf(columns: readonly Period[]): Chart[] {
  const charts = new Map<string, Chart>();
  columns.forEach(({ tallies }, column) => {
    for (const [name, { histograms, observed }] of tallies) {
      for (const { boundsNs, shape, counts } of histograms) {
        const key = `${name} ${shape}`;
        const chart = charts.get(key) ?? { name, boundsNs, rates: columns.map(() => undefined), isIdle: true };
        const others = chart.rates[column];
        chart.rates[column] = counts.map((count, bin) => (count * SECOND) / observed + (others?.[bin] ?? 0));
        chart.isIdle &&= counts.every((count) => count === 0);
        charts.set(key, chart);
      }
    }
  });
  return [...charts].sort(([first], [second]) => (first < second ? -1 : 1)).map(([, chart]) => chart);
}

/** Rounds up to two significant digits, forgiving the error of a sum of shares. */
function roundedUp(value: number): number {
  const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
  return Number((Math.ceil(value / unit - 1e-9) * unit).toPrecision(2));
}

/** The highest rate of each shade. The scale is logarithmic, so that rare slow requests show beside the bulk. */
function limitsOf({ rates }: Chart): number[] {
  let [least, most] = [Infinity, 0];
  for (const rate of rates.flat()) if (rate) [least, most] = [Math.min(least, rate), Math.max(most, rate)];
  const ratio = Math.max(2, (most / least) ** (1 / COLOURS.length));
  return most === 0 ? [] : COLOURS.map((_, shade) => roundedUp(most / ratio ** (COLOURS.length - 1 - shade)));
}

function labelOf(lowerNs: number, upperNs = Infinity): string {
  const range = rangeText({ lowerNs, upperNs });
  return range.length <= GUTTER - 2 ? range : `${formatNanoseconds(lowerNs)}-`;
}

function axisOf(columns: readonly Period[], width: number): string[] {
  const rule = columns.map((_, column) => (column % COLUMNS_PER_TICK === 0 ? '+' : '-')).join('');
  // Where times of day would repeat, the date tells more.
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

function linesOf(chart: Chart, columns: readonly Period[], { width, shades, hasColour }: ChartStyle): string[] {
  const limits = limitsOf(chart);
  const shadeOf = (rate: number): string =>
    rate === 0 ? ' ' : shades[limits.findIndex((limit) => roundedUp(rate) <= limit)]!;
  const paint = (text: string): string =>
    text.replace(/(.)\1*/g, (run, character: string) => {
      const colour = hasColour && COLOURS[shades.indexOf(character)];
      return colour ? `\x1b[38;5;${colour}m${run}\x1b[0m` : run;
    });
  const bins = chart.boundsNs.map((lowerNs, bin) => {
    const cells = chart.rates.map((rates) => (rates ? shadeOf(rates[bin]!) : UNKNOWN)).join('');
    return `${labelOf(lowerNs, chart.boundsNs[bin + 1]).padStart(GUTTER - 2)} |${paint(cells)}`.trimEnd();
  });
  const legend = ['requests/s up to', ...limits.map((limit, shade) => `${shades[shade]} ${limit}`)];
  return [
    ...wrapped([visible(chart.name), ctime(columns[0]!.from), `to ${ctime(columns.at(-1)!.to)}`], width),
    ...bins.reverse(),
    ...axisOf(columns, width),
    ...wrapped([...(chart.isIdle ? [] : legend), 'blank: none', `${UNKNOWN} unknown`], width).map(paint),
    '',
  ];
}

/** Latency upwards and time across, with a column for each period. */
export function drawCharts(columns: readonly Period[], style: ChartStyle): string[] {
  return chartsOf(columns)
    .filter(({ isIdle }) => !(isIdle && style.dropsIdle))
    .flatMap((chart) => linesOf(chart, columns, style));
}
