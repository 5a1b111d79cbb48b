import { addon } from './addon.js';
import type { NumberSource } from './number-source.js';

export interface IndomProfile {
  readonly indom: number;
  /** Whether instances are wanted unless they are among the exceptions. */
  readonly included: boolean;
  readonly exceptions: Int32Array;
}

export interface FetchRequest {
  readonly kind: 'fetch';
  readonly pmids: Uint32Array;
  /** Whether the instances of an indom without a profile are wanted. */
  readonly included: boolean;
  readonly profiles: readonly IndomProfile[];
}

export interface InstancesRequest {
  readonly kind: 'instances';
  readonly indom: number;
  readonly number?: number;
  readonly name?: string;
}

export interface TextRequest {
  readonly kind: 'text';
  readonly id: number;
  readonly subject: 'metric' | 'indom';
  readonly oneLine: boolean;
}

export interface LabelsRequest {
  readonly kind: 'labels';
  readonly id: number;
  readonly level: 'context' | 'domain' | 'indom' | 'cluster' | 'item' | 'instances';
}

export interface StoreRequest {
  readonly kind: 'store';
  readonly values: readonly {
    readonly pmid: number;
    readonly instance: number;
    readonly value: number | bigint | string;
    /** PCP's type code, or -1 for a bare 32-bit word, whose sign only the descriptor can tell. */
    readonly type: number;
  }[];
}

export type NamesRequest =
  | { readonly kind: 'pmid'; readonly name: string }
  | { readonly kind: 'names'; readonly pmid: number }
  | { readonly kind: 'children'; readonly name: string; readonly traverse: boolean };

export type PmcdRequest =
  | FetchRequest
  | InstancesRequest
  | TextRequest
  | LabelsRequest
  | StoreRequest
  | NamesRequest
  | { readonly kind: 'describe'; readonly pmid: number }
  | { readonly kind: 'end' };

export type NumberArray = Int32Array | Uint32Array | BigInt64Array | BigUint64Array | Float32Array | Float64Array;

export interface Column {
  readonly type: number;
  readonly instances: Int32Array;
  readonly values: NumberArray | readonly string[];
}

/** Each row is its total, plus what its terms have gained since the baseline, divided by `divisor`. */
export interface Formula {
  readonly totals: BigUint64Array;
  /** Four numbers for each term: its row, the first of the source's numbers that it adds, how many, and their weight. */
  readonly terms: Uint32Array;
  readonly divisor: number;
}

/** How a metric's values follow from a source, for as long as that gives readings. */
export type Recipe = Formula | 'unchanged';

export interface RepeatSource {
  readonly source: NumberSource;
  /** The source's numbers at the time of each formula's totals. */
  readonly baseline: BigInt64Array;
}

/** When the same fetch comes again, the addon asks only for the metrics that have no recipe. */
export interface RepeatableAnswer extends RepeatSource {
  readonly columns: readonly (Column | number)[];
  readonly recipes: readonly (Recipe | undefined)[];
  /** One PMID of each family that has recipes. */
  readonly families: readonly number[];
}

export interface RepeatTally {
  readonly pmid: number;
  readonly readings: number;
  readonly microseconds: number;
}

export interface Descriptor {
  readonly type: number;
  readonly indom: number;
  readonly semantics: number;
  readonly units: number;
}

export interface InstanceList {
  readonly numbers: Int32Array;
  readonly names: readonly string[];
}

export interface LabelSet {
  readonly instance: number;
  readonly json: string;
}

export interface NameList {
  readonly names: readonly string[];
  readonly leaves?: readonly boolean[];
}

/** A bare number is an error code, or 0 where the request has nothing to return. */
export type Answer =
  | number
  | string
  | Descriptor
  | InstanceList
  | NameList
  | { readonly pmid: number }
  | readonly LabelSet[]
  | RepeatableAnswer
  | readonly (Column | number)[];

export type ErrorName =
  | 'PM_ERR_AGAIN'
  | 'PM_ERR_APPVERSION'
  | 'PM_ERR_BADSTORE'
  | 'PM_ERR_GENERIC'
  | 'PM_ERR_INDOM'
  | 'PM_ERR_INST'
  | 'PM_ERR_NAME'
  | 'PM_ERR_NYI'
  | 'PM_ERR_PERMISSION'
  | 'PM_ERR_PMID'
  | 'PM_ERR_TEXT'
  | 'PM_ERR_TOOBIG'
  | 'PM_ERR_TYPE'
  | 'PM_ERR_VALUE';

interface PmdaAddon {
  connect(name: string, domain: number, logFile: string, handler: (id: number, request: PmcdRequest) => void): void;
  /** Keeps standard output for `connect`, and until then sends what is written there to standard error. */
  reserveChannel(): void;
  answer(id: number, answer: Answer): void;
  /** Tells clients, with the next fetch, to look the agent's names up again. */
  announceNewNames(): void;
  /** What the addon has read by itself since the last call, for the PMIDs in each answer's `families`. */
  takeRepeatTallies(): readonly RepeatTally[];
  /** The arithmetic behind a repeated fetch, so that it can be tested without a kernel. */
  evaluateFormula(formula: Formula, baseline: BigInt64Array, numbers: BigInt64Array): BigUint64Array;
  /** A pmUnits as its 32 bits. */
  parseUnits(units: string): number | undefined;
  setting(name: string): string | undefined;
  readonly errorCodes: Readonly<Record<ErrorName, number>>;
}

export const pmda = addon.pmda as PmdaAddon;
