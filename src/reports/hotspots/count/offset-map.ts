import type { Extent } from '../../../regions/cover.js';
import { indexAt, overlapping } from './cover.js';

export interface MapSize {
  readonly rows: number;
  readonly columns: number;
  /** The least width of a column. By default that of the first interval. */
  readonly step: number | undefined;
}

/** Neighbouring areas that share a row. */
export interface Band {
  start: number;
  end: number;
  /** By column. */
  amounts: number[];
}

export interface OffsetGrid {
  readonly rows: readonly Extent[];
  readonly columns: readonly { readonly from: number; readonly to: number }[];
  /** The amount per microsecond, by column and row. Undefined for a column without data. */
  readonly rates: readonly (readonly number[] | undefined)[];
}

function inPairs(values: readonly number[]): number[] {
  return Array.from(
    { length: Math.ceil(values.length / 2) },
    (_, at) => (values[2 * at] ?? 0) + (values[2 * at + 1] ?? 0),
  );
}

/** Load by offset and time, in bounded memory: the columns become twice as wide whenever they run out. */
export class OffsetMap {
  private readonly bands: Band[] = [];
  /** The microseconds that each column stands for. */
  private observed: number[] = [];
  private width = 0;
  private length = 0;

  constructor(
    private readonly size: MapSize,
    private readonly origin: number,
  ) {}

  /** The band of each extent. They must be disjoint and sorted, and none is split between two bands. */
  bandsOf(extents: readonly Extent[]): Band[] {
    const { bands } = this;
    const most = Math.ceil(extents.length / this.size.rows);
    let [open, members] = [undefined as Band | undefined, 0];
    return extents.map((extent) => {
      const known = overlapping(bands, extent);
      if (known) return known;
      const at = indexAt(bands, extent.start);
      if (open && open === bands[at] && members++ < most) open.end = extent.end;
      else {
        [open, members] = [{ start: extent.start, end: extent.end, amounts: [] }, 1];
        bands.splice(at + 1, 0, open);
      }
      return open;
    });
  }

  /** Undefined `amounts` mark the interval as having no data. */
  add(from: number, to: number, amounts: ReadonlyMap<Band, number> | undefined): void {
    this.width ||= this.size.step ?? to - from;
    while (this.columnsOf(from, to)[1] > this.size.columns) this.widen();
    const [first, end] = this.columnsOf(from, to);
    this.length = Math.max(this.length, end);
    for (let column = first; amounts && column < end; column++) {
      this.observed[column] = (this.observed[column] ?? 0) + (to - from) / (end - first);
      for (const [band, amount] of amounts) band.amounts[column] = (band.amounts[column] ?? 0) + amount / (end - first);
    }
  }

  /** `end` is the end of the last interval. */
  grid(end: number): OffsetGrid {
    const { bands, origin, width, length } = this;
    const each = Math.ceil(bands.length / this.size.rows);
    const rows = Array.from({ length: Math.ceil(bands.length / each) }, (_, row) =>
      bands.slice(row * each, (row + 1) * each),
    );
    const columns = Array.from({ length }, (_, column) => ({
      from: origin + column * width,
      to: column === length - 1 ? end : origin + (column + 1) * width,
    }));
    const rates = columns.map((_, column) => {
      const observed = this.observed[column];
      if (!observed) return undefined;
      return rows.map((row) => row.reduce((sum, { amounts }) => sum + (amounts[column] ?? 0), 0) / observed);
    });
    return { rows: rows.map((row) => ({ start: row[0]!.start, end: row.at(-1)!.end })), columns, rates };
  }

  // Rounds an interval to whole columns, so that jitter in its times does not spill into the next column.
  private columnsOf(from: number, to: number): [first: number, end: number] {
    const [left, right] = [(from - this.origin) / this.width, (to - this.origin) / this.width];
    const middle = Math.floor((left + right) / 2);
    return Math.round(right) > Math.round(left) ? [Math.round(left), Math.round(right)] : [middle, middle + 1];
  }

  private widen(): void {
    this.width *= 2;
    this.length = Math.ceil(this.length / 2);
    this.observed = inPairs(this.observed);
    for (const band of this.bands) band.amounts = inPairs(band.amounts);
  }
}
