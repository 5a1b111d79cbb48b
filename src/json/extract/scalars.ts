import type { JsonValue } from '../value.js';

/** The types are named as in pcp-dmstats/pmda, so that a value can go straight into a metric. */
export interface ScalarValues {
  i32: number;
  u32: number;
  i64: bigint;
  u64: bigint;
  float: number;
  double: number;
  string: string;
  boolean: boolean;
}

export type ScalarType = keyof ScalarValues;

export interface Scalar<T> {
  readonly expected: string;
  /** Undefined where the value does not fit. */
  readonly convert: (value: JsonValue) => T | undefined;
}

function integer<T>(min: bigint, max: bigint, represent: (value: number | bigint) => T): Scalar<T> {
  return {
    expected: `an integer from ${min} to ${max}`,
    convert: (value) => {
      // A double beyond 2^53 was written with a fraction or an exponent, and may have been rounded.
      if (typeof value !== 'bigint' && !(typeof value === 'number' && Number.isSafeInteger(value))) return undefined;
      // `|| 0` turns -0 into 0, because an integer type has no negative zero.
      return value >= min && value <= max ? represent(value || 0) : undefined;
    },
  };
}

function real(name: string, round: (value: number) => number): Scalar<number> {
  return {
    expected: `a number within the range of a ${name}`,
    convert: (value) => {
      const rounded = typeof value === 'number' || typeof value === 'bigint' ? round(Number(value)) : NaN;
      return Number.isFinite(rounded) ? rounded : undefined;
    },
  };
}

export const SCALARS: { readonly [T in ScalarType]: Scalar<ScalarValues[T]> } = {
  i32: integer(-(2n ** 31n), 2n ** 31n - 1n, Number),
  u32: integer(0n, 2n ** 32n - 1n, Number),
  i64: integer(-(2n ** 63n), 2n ** 63n - 1n, BigInt),
  u64: integer(0n, 2n ** 64n - 1n, BigInt),
  float: real('float', Math.fround),
  double: real('double', Number),
  string: { expected: 'a string', convert: (value) => (typeof value === 'string' ? value : undefined) },
  boolean: { expected: 'true or false', convert: (value) => (typeof value === 'boolean' ? value : undefined) },
};
