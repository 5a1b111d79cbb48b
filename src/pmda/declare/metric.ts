import type { Recipe } from '../../native/pmda.js';
import type { Labels } from './labels.js';
import { unknownOptionsField, unknownOptions, type UnknownOption } from './options.js';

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
  /** Lets `into` be part of a larger buffer, which is faster for few rows. */
  readonly sharesBuffer?: boolean;
}

export interface MetricOptions<Row, Stored> {
  /** Long help, shown below the one line by `pminfo -T`. */
  readonly details?: string;
  /** Further names for the same metric. */
  readonly aliases?: readonly string[];
  /**
   * Further names that are left out of listings, so that pmlogger does not record them unasked. They cannot be directly
   * below the root.
   */
  readonly liveAliases?: readonly string[];
  /** Overrides the cluster of the family. */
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
  /** @internal For a family with a `repeatSource`. */
  readonly recipe?: (rows: readonly Row[]) => Recipe;
  /** @internal For a changing metric that an earlier version of the agent wrongly declared a counter. */
  readonly wasCounter?: boolean;
  readonly unknownOptions?: readonly UnknownOption[];
}

// A function, because TypeScript then infers a family's Row from `read` before it checks the metrics.
export type Metric<Row> = (name: string) => MetricDeclaration<Row>;

// The compiler prints this type argument, which turns "row is unknown" into advice.
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars
interface UnknownRow<Advice> {}
type Advice<Row> = 0 extends 1 & Row
  ? unknown
  : unknown extends Row
    ? UnknownRow<'put read first and annotate its parameters, or write family<Row>'>
    : unknown;

// Drops ColumnWriter from the union when the value is a function, so that a type error points at its result.
type Writer<Row, Key extends PropertyKey> = [Key] extends [never]
  ? never
  : ColumnWriter<Row> & { [_ in Key]?: unknown };

interface NumericOptions<Row, Type> extends MetricOptions<Row, Type extends 'i64' | 'u64' ? bigint : number> {
  readonly type?: Type;
}

interface TextOptions<Row> extends MetricOptions<Row, string> {
  readonly semantics?: 'instant' | 'discrete';
  readonly units?: Units;
}

type NumericMetric = <Row, Type extends NumericType = 'u64', Key extends PropertyKey = 'column'>(
  item: number,
  units: Units,
  help: string,
  value: ((row: Row & Advice<Row>) => NumericValue) | Writer<Row, Key>,
  options?: NumericOptions<Row, Type>,
) => Metric<Row>;

function unitsText(units: Units): string {
  return typeof units === 'string' ? units : units.custom;
}

function numeric(semantics: Semantics): NumericMetric {
  return <Row>(item: number, units: Units, help: string, value: unknown, options?: Partial<MetricDeclaration<Row>>) =>
    (name: string): MetricDeclaration<Row> => ({
      ...options,
      ...unknownOptionsField(unknownOptions(name, options, 'numeric')),
      name,
      item,
      type: options?.type ?? 'u64',
      semantics,
      units: unitsText(units),
      help,
      value: value as MetricDeclaration<Row>['value'],
    });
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
  value: (row: Row & Advice<Row>) => string | undefined,
  options: TextOptions<Row> = {},
): Metric<Row> {
  const { semantics = 'instant', units = 'none' } = options;
  return (name) => ({
    ...options,
    ...unknownOptionsField(unknownOptions(name, options, 'text')),
    name,
    item,
    type: 'string',
    semantics,
    units: unitsText(units),
    help,
    value: value as (row: Row) => string | undefined,
  });
}
