import { visible } from '../../../text/visible.js';
import { ctime } from '../../output/clock.js';
import { print } from '../../output/print.js';
import type { Column, Row } from '../definition.js';
import { TextBuffer } from './text-buffer.js';

const SAMPLES_PER_HEADING = 24;
const NAME_WIDTH = 12;
const TIME_WIDTH = 24;
const MAX_NAMES_KEPT = 100_000;
const NEWLINE = 0x0a;
const NO_DATA: readonly Row[] = [{ name: 'NODATA', rates: undefined }];

export interface TextStyle {
  readonly precision: number;
  readonly hasTimes: boolean;
  readonly hasHeadings: boolean;
}

/** Writes rows in the columns of PCP's own tools. */
export class TextTable {
  private readonly text = new TextBuffer();
  private readonly widths: Uint8Array;
  private readonly decimals: Uint8Array;
  /** The columns that are cut to a whole number, and not rounded. */
  private readonly truncated: readonly number[];
  private readonly heading: Buffer;
  private readonly unknown: Buffer;
  private readonly names = new Map<string, Buffer>();
  private samples = 0;

  constructor(
    columns: readonly Column[],
    private readonly style: TextStyle,
  ) {
    const cells = columns.map(({ layout }) => layout(style.precision));
    this.widths = Uint8Array.from(cells, ([width]) => width);
    this.decimals = Uint8Array.from(cells, ([, digits]) => (digits === 'truncated' ? 0 : digits));
    this.truncated = [...cells.keys()].filter((column) => cells[column]![1] === 'truncated');
    const across = (textOf: (column: Column) => string): string =>
      columns.map((column, index) => ` ${textOf(column).padStart(this.widths[index]!)}`).join('');
    const lead = style.hasTimes
      ? `${'# Timestamp'.padEnd(TIME_WIDTH)} ${'Device'.padEnd(NAME_WIDTH)}`
      : '# Device'.padEnd(NAME_WIDTH);
    this.heading = Buffer.from(`${lead}${across((column) => column.heading)}\n`);
    this.unknown = Buffer.from(across(() => '?'));
  }

  /** `rows` is undefined where there was nothing to compare with. */
  add(time: number, rows: readonly Row[] | undefined): void {
    const { text, style } = this;
    if (style.hasHeadings && this.samples++ % SAMPLES_PER_HEADING === 0) text.append(this.heading);
    if (!rows && !style.hasTimes) return;
    const stamp = style.hasTimes ? Buffer.from(`${ctime(time)} `) : undefined;
    for (const { name, rates } of rows ?? NO_DATA) {
      if (stamp) text.append(stamp);
      text.append(this.names.get(name) ?? this.cacheName(name));
      if (rates) this.addRates(rates);
      else text.append(this.unknown);
      text.appendByte(NEWLINE);
    }
    if (text.isFull) this.flush();
  }

  flush(): void {
    print(this.text.take());
  }

  private addRates(rates: Float64Array): void {
    const shown = this.truncated.length > 0 ? rates.slice() : rates;
    for (const column of this.truncated) shown[column] = Math.trunc(rates[column]!);
    this.text.appendNumbers(shown, this.widths, this.decimals);
  }

  private cacheName(name: string): Buffer {
    if (this.names.size >= MAX_NAMES_KEPT) this.names.clear();
    const cell = Buffer.from(visible(name).padEnd(NAME_WIDTH));
    this.names.set(name, cell);
    return cell;
  }
}
