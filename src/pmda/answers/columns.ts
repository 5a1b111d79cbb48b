import type { Column, NumberArray } from '../../native/pmda.js';
import { messageOf } from '../../text/message.js';
import type { CatalogMetric } from '../catalog/catalog.js';
import type { NumericType } from '../declare/metric.js';
import { log } from '../runtime/log.js';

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

// Short columns share a buffer, because allocating one costs more than filling it. No part is ever reused.
function newArray(kind: ArrayKind, length: number): NumberArray {
  const bytes = Math.ceil((length * kind.BYTES_PER_ELEMENT) / 8) * 8;
  if (slabUsed + bytes > slab.byteLength) [slab, slabUsed] = [new ArrayBuffer(Math.max(bytes, SLAB_BYTES)), 0];
  slabUsed += bytes;
  return new kind(slab, slabUsed - bytes, length);
}

function toBigInt(value: unknown): bigint | undefined {
  if (typeof value === 'bigint') return value;
  return Number.isInteger(value) ? BigInt(value as number) : undefined;
}

function integerInRange(value: unknown, min: number, max: number): number | undefined {
  const number = toNumber(value);
  return number !== undefined && Number.isInteger(number) && number >= min && number <= max ? number : undefined;
}

function toNumber(value: unknown): number | undefined {
  return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : undefined;
}

/** Each returns undefined for a value that the type cannot hold. */
const CONVERTERS: Record<NumericType | 'string', (value: unknown) => number | bigint | string | undefined> = {
  i32: (value) => integerInRange(value, -(2 ** 31), 2 ** 31 - 1),
  u32: (value) => integerInRange(value, 0, 2 ** 32 - 1),
  i64: (value) => {
    const number = toBigInt(value);
    return number !== undefined && number === BigInt.asIntN(64, number) ? number : undefined;
  },
  u64: (value) => {
    const number = toBigInt(value);
    return number !== undefined && number >= 0n && number <= MAX_U64 ? number : undefined;
  },
  float: (value) => {
    const number = toNumber(value);
    return Number.isFinite(number) && !Number.isFinite(Math.fround(number!)) ? undefined : number;
  },
  double: toNumber,
  string: (value) =>
    typeof value === 'string' && value.length <= MAX_STRING_LENGTH && !value.includes('\0') ? value : undefined,
};

/** The values of one metric. `instances` has the number of each row. Throws if no row has a value and one threw. */
export function columnOf(metric: CatalogMetric, rows: readonly unknown[], instances: Int32Array): Column {
  const { name, type, value: valueOf } = metric.declaration;
  if (typeof valueOf !== 'function') {
    const values = valueOf.sharesBuffer
      ? (newArray(BigUint64Array, rows.length) as BigUint64Array)
      : new BigUint64Array(rows.length);
    valueOf.column(rows, values);
    return { type: metric.descriptor.type, instances, values };
  }

  const convert = CONVERTERS[type];
  const isU64 = type === 'u64';
  const values: Record<number, unknown> = type === 'string' ? [] : newArray(ARRAYS[type], rows.length);
  // Copied only if a row before the last has no value.
  let withValue = instances;
  let count = 0;
  let thrown: { error: unknown } | undefined;
  for (let index = 0; index < rows.length; index++) {
    try {
      const value = valueOf(rows[index]);
      if (value === undefined) continue;
      // Reading a u64 back detects overflow faster than comparing bigints does.
      const isStored = isU64 && typeof value === 'bigint' && ((values[count] = value), values[count] === value);
      if (!isStored) {
        const converted = convert(value);
        if (converted === undefined) {
          log.warn(`${name}: left out a value that does not fit the type ${type}`);
          continue;
        }
        values[count] = converted;
      }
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
