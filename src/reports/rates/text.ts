import { visible } from '../../text/visible.js';
import { ctime } from '../clock.js';
import { print } from '../output.js';
import type { Column, Row } from './table.js';
import { TextBuffer } from './text-buffer.js';

const SAMPLES_PER_HEADING = 24;
const NAME_WIDTH = 12;
const TIME_WIDTH = 24;
const MAX_NAMES_KEPT = 100_000;
const NEWLINE = Buffer.from('\n');
const NO_DATA: readonly Row[] = [{ name: 'NODATA', rates: undefined }];

export interface TextStyle {
  readonly precision: number;
  readonly hasTimes: boolean;
  readonly hasHeadings: boolean;
}

/** Writes rows in the columns of PCP's own tools. */
export class TextTable {
  private readonly text = new TextBuffer();
  private readonly cells: readonly { readonly width: number; readonly digits: number | 'truncated' }[];
  private readonly heading: Buffer;
  private readonly unknown: Buffer;
  private readonly names = new Map<string, Buffer>();
  private samples = 0;

  constructor(
    columns: readonly Column[],
    private readonly style: TextStyle,
  ) {
    this.cells = columns.map(({ layout }) => layout(style.precision)).map(([width, digits]) => ({ width, digits }));
    const across = (textOf: (column: Column) => string): string =>
      columns.map((column, index) => ` ${textOf(column).padStart(this.cells[index]!.width)}`).join('');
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
      text.append(this.names.get(name) ?? this.learn(name));
      if (rates) this.addRates(rates);
      else text.append(this.unknown);
      text.append(NEWLINE);
    }
  }

  flush(): void {
    print(this.text.take());
  }

  private addRates(rates: readonly number[]): void {
    for (let column = 0; column < rates.length; column++) {
      const { width, digits } = this.cells[column]!;
      if (digits === 'truncated') this.text.appendNumber(Math.trunc(rates[column]!), width, 0);
      else this.text.appendNumber(rates[column]!, width, digits);
    }
  }

  private learn(name: string): Buffer {
    if (this.names.size >= MAX_NAMES_KEPT) this.names.clear();
    const cell = Buffer.from(visible(name).padEnd(NAME_WIDTH));
    this.names.set(name, cell);
    return cell;
  }
}
