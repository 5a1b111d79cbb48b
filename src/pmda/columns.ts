import type { Column, NumberArray } from '../native/pmda.js';
import { messageOf } from '../text/message.js';
import type { CatalogMetric } from './catalog.js';
import { log } from './log.js';
import type { NumericType } from './metric.js';

const MAX_STRING_LENGTH = 1 << 20;
const SLAB_BYTES = 1 << 16;
const MAX_U64 = 2n ** 64n - 1n;

interface ArrayKind {
  new (buffer: ArrayBuffer, offset: number, length: number): NumberArray;
  readonly BYTES_PER_ELEMENT: number;
}

const ARRAYS: Record<NumericType, ArrayKind> = {
  i32: Int32Array,
  u32: Uint32Array,
  i64: BigInt64Array,
  u64: BigUint64Array,
  float: Float32Array,
  double: Float64Array,
};

let slab = new ArrayBuffer(0);
let slabUsed = 0;

// Short columns are cut from one buffer, because making a buffer costs more than filling it. No part is used twice.
function newArray(kind: ArrayKind, length: number): NumberArray {
  const bytes = Math.ceil((length * kind.BYTES_PER_ELEMENT) / 8) * 8;
  if (slabUsed + bytes > slab.byteLength) [slab, slabUsed] = [new ArrayBuffer(Math.max(bytes, SLAB_BYTES)), 0];
  slabUsed += bytes;
  return new kind(slab, slabUsed - bytes, length);
}

function whole(value: unknown): bigint | undefined {
  if (typeof value === 'bigint') return value;
  return Number.isInteger(value) ? BigInt(value as number) : undefined;
}

function within(value: unknown, min: number, max: number): number | undefined {
  const number = real(value);
  return number !== undefined && Number.isInteger(number) && number >= min && number <= max ? number : undefined;
}

function real(value: unknown): number | undefined {
  return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : undefined;
}

/** Each gives undefined for a value that the type would change. */
const FITTERS: Record<NumericType | 'string', (value: unknown) => number | bigint | string | undefined> = {
  i32: (value) => within(value, -(2 ** 31), 2 ** 31 - 1),
  u32: (value) => within(value, 0, 2 ** 32 - 1),
  i64: (value) => {
    const number = whole(value);
    return number !== undefined && number === BigInt.asIntN(64, number) ? number : undefined;
  },
  u64: (value) => {
    const number = whole(value);
    return number !== undefined && number >= 0n && number <= MAX_U64 ? number : undefined;
  },
  float: (value) => {
    const number = real(value);
    return Number.isFinite(number) && !Number.isFinite(Math.fround(number!)) ? undefined : number;
  },
  double: real,
  string: (value) =>
    typeof value === 'string' && value.length <= MAX_STRING_LENGTH && !value.includes('\0') ? value : undefined,
};

/** The values of one metric. `instances` has the number of each row. Throws if no row has a value and one threw. */
export function columnOf(metric: CatalogMetric, rows: readonly unknown[], instances: Int32Array): Column {
  const { name, type, value: valueOf } = metric.declaration;
  if (typeof valueOf !== 'function') {
    const values = new BigUint64Array(rows.length);
    valueOf.column(rows, values);
    return { type: metric.descriptor.type, instances, values };
  }

  const fit = FITTERS[type];
  const values: Record<number, unknown> = type === 'string' ? [] : newArray(ARRAYS[type], rows.length);
  // Stays `instances` itself unless a row in the middle has no value.
  let withValue = instances;
  let count = 0;
  let thrown: { error: unknown } | undefined;
  for (let index = 0; index < rows.length; index++) {
    try {
      const value = valueOf(rows[index]);
      if (value === undefined) continue;
      const fitted = fit(value);
      if (fitted === undefined) {
        log.warn(`${name}: left out a value that does not fit the type ${type}`);
        continue;
      }
      values[count] = fitted;
      if (count < index) {
        if (withValue === instances) withValue = instances.slice();
        withValue[count] = instances[index]!;
      }
      count++;
    } catch (error) {
      thrown ??= { error };
    }
  }
  if (thrown && count === 0) throw thrown.error;
  if (thrown) log.warn(`${name}: ${messageOf(thrown.error)}`);
  if (count < withValue.length) withValue = withValue.subarray(0, count);
  return { type: metric.descriptor.type, instances: withValue, values: values as Column['values'] };
}
