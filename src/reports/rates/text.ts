import { visible } from '../../text/visible.js';
import { ctime } from '../clock.js';
import { decimal } from '../numbers.js';
import type { Column, Row } from './table.js';

const SAMPLES_PER_HEADING = 24;
const NAME_WIDTH = 12;
const TIME_WIDTH = 24;

export interface TextStyle {
  readonly precision: number;
  readonly hasTimes: boolean;
  readonly hasHeadings: boolean;
}

function cellFormatter({ layout }: Column, precision: number): (rate: number) => string {
  const [width, digits] = layout(precision);
  const format = (rate: number): string =>
    (digits === 'truncated' ? String(Math.trunc(rate)) : decimal(rate, digits)).padStart(width);
  const zero = ` ${format(0)}`;
  return (rate) => (rate === 0 ? zero : ` ${format(rate)}`);
}

/** Returns the function that gives each sample's text, in the columns of PCP's own tools. */
export function textFormatter(
  columns: readonly Column[],
  { precision, hasTimes, hasHeadings }: TextStyle,
): (time: number, rows: readonly Row[] | undefined) => string {
  const cells = columns.map((column) => cellFormatter(column, precision));
  const across = (textOf: (column: Column) => string): string =>
    columns.map((column) => ` ${textOf(column).padStart(column.layout(precision)[0])}`).join('');
  const lead = hasTimes
    ? `${'# Timestamp'.padEnd(TIME_WIDTH)} ${'Device'.padEnd(NAME_WIDTH)}`
    : '# Device'.padEnd(NAME_WIDTH);
  const heading = `${lead}${across((column) => column.heading)}\n`;
  const unknown = across(() => '?');
  const noData: Row[] = hasTimes ? [{ name: 'NODATA', rates: undefined }] : [];
  let samples = 0;

  return (time, rows = noData) => {
    let text = hasHeadings && samples++ % SAMPLES_PER_HEADING === 0 ? heading : '';
    const stamp = hasTimes ? `${ctime(time)} ` : '';
    for (const { name, rates } of rows) {
      text += stamp + visible(name).padEnd(NAME_WIDTH);
      if (rates) for (let column = 0; column < cells.length; column++) text += cells[column]!(rates[column]!);
      text += rates ? '\n' : `${unknown}\n`;
    }
    return text;
  };
}
