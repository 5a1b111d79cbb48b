import { intervalOptions } from '../options/interval-options.js';
import type { OptionTable } from '../options/options.js';

/** A column of a report of rates. */
export interface Column {
  readonly heading: string;
  /** Its name in CSV and JSON. */
  readonly key: string;
  /** Its width and its decimals, at the precision that -P gives. */
  readonly layout: (precision: number) => [width: number, digits: number | 'truncated'];
}

/** What a report of rates reads, and the columns that it makes of that. */
export interface RateTable {
  /** Counters over one indom. */
  readonly metrics: readonly string[];
  /** The indexes of the metrics that an instance may lack. The columns that need them are then NaN. */
  readonly optional?: readonly number[];
  /** What to do when they are missing. */
  readonly remedy: string;
  readonly columns: readonly Column[];
  /** Fills `rates`, by column, from the increase of each metric. */
  readonly compute: (increases: Float64Array, seconds: number, rates: Float64Array) => void;
  /** A device is idle when so many of the first columns are 0. */
  readonly activityColumns: number;
}

export interface RateReport {
  readonly name: string;
  readonly about: string;
  /** The words of -x that choose another table than the one under ''. */
  readonly tables: Readonly<Record<string, RateTable>>;
  /** Whether -s counts the first sample, which gives no row. */
  readonly countsFirstSample: boolean;
}

export interface Row {
  readonly name: string;
  /** Undefined where a counter was reset. */
  readonly rates: Float64Array | undefined;
}

/** The indexes of the metrics without which a device has no row. */
export function requiredIn({ metrics, optional }: RateTable): number[] {
  return [...metrics.keys()].filter((metric) => !optional?.includes(metric));
}

export function rateOptions({ tables }: RateReport): OptionTable {
  return {
    ...intervalOptions(Object.keys(tables).filter((word) => word !== '')),
    aggregate: { short: 'G', argument: 'HOW', help: 'One row for those devices: sum, avg, min or max' },
    precision: { short: 'P', argument: 'N', help: 'Decimals in the text format, from 0 to 10; 2 by default' },
  };
}
