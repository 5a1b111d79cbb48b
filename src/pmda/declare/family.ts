import type { RepeatSource } from '../../native/pmda.js';
import type { Labels } from './labels.js';
import type { Metric, MetricDeclaration } from './metric.js';
import { unknownOptionsField, unknownOptions, type UnknownOption } from './options.js';
import type { ReportFault, Request } from './request.js';

/** An instance domain: the things that a family's metrics have one value for each of. */
export interface Indom<Row> {
  readonly serial: number;
  readonly help: string;
  readonly details?: string;
  /** Names must differ before their first space. A name keeps its number across restarts. */
  readonly name: (row: Row) => string;
  readonly labels?: (row: Row) => Labels;
  /** For an agent whose instances have numbers of their own, from 0 to 2^31 - 1. Nothing is then stored on disk. */
  readonly number?: (row: Row) => number;
  /** The numbers that a replaced agent used, by name. Called only while none are stored. */
  readonly earlierNumbers?: () => Promise<ReadonlyMap<string, number>>;
}

interface FamilyBasics<Row> {
  /** Shown in the log and the health metrics. By default, the name of the first metric. */
  readonly name?: string;
  readonly cluster?: number;
  readonly metrics: Readonly<Record<string, Metric<Row>>>;
}

export interface PluralFamily<Row> extends FamilyBasics<Row> {
  readonly indom: Indom<Row>;
  /** One row for each instance. While it returns the same frozen array, the rows are not asked for names again. */
  readonly read: (request: Request, report: ReportFault) => readonly Row[] | Promise<readonly Row[]>;
}

export interface SingularFamily<Row> extends FamilyBasics<Row> {
  readonly indom?: undefined;
  readonly read?: (request: Request, report: ReportFault) => Row | Promise<Row>;
}

/** Metrics that come from one reading, and so succeed or fail together. */
export interface Family {
  readonly name: string;
  readonly cluster: number;
  readonly indom: Indom<unknown> | undefined;
  readonly read: (request: Request, report: ReportFault) => Promise<readonly unknown[]>;
  readonly metrics: readonly MetricDeclaration<unknown>[];
  /** @internal Where the addon can bring this request's reading up to date from, by each metric's `recipe`. */
  readonly repeatSource?: (request: Request) => RepeatSource | undefined;
  readonly unknownOptions?: readonly UnknownOption[];
}

export function family<Row>(declaration: PluralFamily<Row>): Family;
export function family<Row = undefined>(declaration: SingularFamily<Row>): Family;
export function family(declaration: PluralFamily<unknown> | SingularFamily<unknown>): Family {
  const metrics = Object.entries(declaration.metrics).map(([name, declare]) => {
    if (typeof declare !== 'function') throw new Error(`${name}: declare it with counter, gauge, fixed or text`);
    return declare(name);
  });
  const name = declaration.name ?? metrics[0]?.name ?? 'unnamed';
  return {
    ...unknownOptionsField([
      ...unknownOptions(name, declaration, 'family'),
      ...unknownOptions(`${name}: indom`, declaration.indom, 'indom'),
    ]),
    name,
    cluster: declaration.cluster ?? 0,
    indom: declaration.indom,
    read: async (request, report) =>
      declaration.indom ? declaration.read(request, report) : [await declaration.read?.(request, report)],
    metrics,
  };
}
