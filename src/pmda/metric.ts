import type { Labels } from './labels.js';

export type NumericType = 'i32' | 'u32' | 'i64' | 'u64' | 'float' | 'double';
export type Semantics = 'counter' | 'instant' | 'discrete';
/** Undefined means that the instance has no value now. */
export type NumericValue = number | bigint | undefined;

type Space = 'byte' | 'Kbyte' | 'Mbyte' | 'Gbyte' | 'Tbyte';
type Time = 'nanosec' | 'microsec' | 'millisec' | 'sec' | 'min' | 'hour';
type Unit = Space | Time | 'count';
/** The common units. Any other that pmParseUnitsStr(3) reads can be given as `{ custom: 'count x 10^3' }`. */
export type Units = 'none' | Unit | `${Unit} / ${Unit}` | { readonly custom: string };

/** Writes the values of all rows at once, for a u64 metric with thousands of instances. */
export interface ColumnWriter<Row> {
  readonly column: (rows: readonly Row[], into: BigUint64Array) => void;
}

export interface MetricOptions<Row, Stored> {
  /** Long help, shown below the one line by `pminfo -T`. */
  readonly details?: string;
  /** Further names for the same metric. */
  readonly aliases?: readonly string[];
  /** Where it is not the family's. */
  readonly cluster?: number;
  readonly labels?: Labels;
  /** Takes a value from pmstore. Throw a PcpError to refuse it. */
  readonly store?: (value: Stored, row: Row) => void | Promise<void>;
}

export interface MetricDeclaration<Row> extends MetricOptions<Row, never> {
  readonly name: string;
  readonly item: number;
  readonly type: NumericType | 'string';
  readonly semantics: Semantics;
  readonly units: string;
  readonly help: string;
  readonly value: ((row: Row) => NumericValue | string) | ColumnWriter<Row>;
}

// A function, because TypeScript then infers a family's Row from `read` before it checks the metrics.
export type Metric<Row> = (name: string) => MetricDeclaration<Row>;

type NumericMetric = <Row, Type extends NumericType = 'u64'>(
  item: number,
  units: Units,
  help: string,
  value: ((row: Row) => NumericValue) | ColumnWriter<Row>,
  options?: MetricOptions<Row, Type extends 'i64' | 'u64' ? bigint : number> & { readonly type?: Type },
) => Metric<Row>;

function unitsText(units: Units): string {
  return typeof units === 'string' ? units : units.custom;
}

function numeric(semantics: Semantics): NumericMetric {
  return (item, units, help, value, options) => (name) => {
    return { ...options, name, item, type: options?.type ?? 'u64', semantics, units: unitsText(units), help, value };
  };
}

/** A number that only grows. Clients show its rate. */
export const counter: NumericMetric = numeric('counter');
/** A number that goes up and down. */
export const gauge: NumericMetric = numeric('instant');
/** A number that seldom changes. */
export const fixed: NumericMetric = numeric('discrete');

export function text<Row>(
  item: number,
  help: string,
  value: (row: Row) => string | undefined,
  options: MetricOptions<Row, string> & { readonly semantics?: 'instant' | 'discrete'; readonly units?: Units } = {},
): Metric<Row> {
  const { semantics = 'instant', units = 'none' } = options;
  return (name) => ({ ...options, name, item, type: 'string', semantics, units: unitsText(units), help, value });
}
