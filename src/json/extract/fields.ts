import { JsonValueError } from '../errors.js';
import { resolveSteps, parsePointer } from '../pointer.js';
import type { JsonValue } from '../value.js';
import { SCALARS, type Scalar, type ScalarType, type ScalarValues } from './scalars.js';

export type ValueErrorHandler = (error: JsonValueError) => void;

/** One row of a table, made by field, flags or instances. */
export class Field<T> {
  constructor(
    readonly read: (parent: JsonValue, parentPointer: string, onValueError: ValueErrorHandler) => T | undefined,
  ) {}
}

export type Table = Readonly<Record<string, Field<unknown>>>;

export type Extracted<T extends Table> = {
  -readonly [K in keyof T]: T[K] extends Field<infer V> ? V | undefined : never;
};

const ARRAY: Scalar<JsonValue[]> = {
  expected: 'an array',
  convert: (value) => (Array.isArray(value) ? value : undefined),
};

const INSTANCE_NAME: Scalar<string> = {
  expected: 'a name for the instance: an integer, or a string that is not empty',
  convert: (value) =>
    (typeof value === 'string' && value !== '') || typeof value === 'bigint' || Number.isSafeInteger(value)
      ? String(value)
      : undefined,
};

function withLeadingSlash(pointer: string): string {
  return pointer === '' || pointer.startsWith('/') ? pointer : `/${pointer}`;
}

function describeValue(value: JsonValue): string {
  if (value === null) return 'nothing';
  if (value instanceof Map) return 'an object';
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'number' || typeof value === 'bigint' ? 'a number that does not fit' : `a ${typeof value}`;
}

function scalarField<T>(pointer: string, { expected, convert }: Scalar<T>, required: boolean = false): Field<T> {
  const steps = parsePointer(pointer);
  return new Field((parent, parentPointer, onValueError) => {
    const value = resolveSteps<number | bigint>(parent, steps) ?? null;
    if (value === null && !required) return undefined;
    const result = convert(value);
    if (result === undefined) {
      onValueError(
        new JsonValueError(
          parentPointer + withLeadingSlash(pointer),
          `expected ${expected} but found ${describeValue(value)}`,
        ),
      );
    }
    return result;
  });
}

/** The value at a pointer. Undefined where the document has nothing there, or null. */
export function field<T extends ScalarType>(pointer: string, type: T): Field<ScalarValues[T]> {
  if (!Object.hasOwn(SCALARS, type)) {
    throw new TypeError(`${pointer}: no type "${type}": use one of ${Object.keys(SCALARS).join(', ')}`);
  }
  return scalarField(pointer, SCALARS[type]);
}

/** A u32 mask that combines the bits of each pointer whose value is true. Undefined if none of them has a value. */
export function flags(bitsByPointer: Readonly<Record<string, number>>): Field<number> {
  const members = Object.entries(bitsByPointer).map(([pointer, bits]) => {
    if (typeof bits !== 'number' || !SCALARS.u32.convert(bits)) {
      throw new RangeError(`${pointer}: a flag must be an integer from 1 to 0xffffffff`);
    }
    return { bits, flag: field(pointer, 'boolean') };
  });
  return new Field((parent, parentPointer, onValueError) => {
    let mask: number | undefined;
    let hasError = false;
    for (const { bits, flag } of members) {
      const set = flag.read(parent, parentPointer, (error) => {
        hasError = true;
        onValueError(error);
      });
      if (set !== undefined) mask = ((mask ?? 0) | (set ? bits : 0)) >>> 0;
    }
    return hasError ? undefined : mask;
  });
}

export function tableField<T extends Table>(table: T): Field<Extracted<T>> {
  const rows = Object.entries(table);
  for (const [key, row] of rows) {
    if (!(row instanceof Field)) throw new TypeError(`${key}: make each row with field, flags or instances`);
  }
  return new Field((...args) => Object.fromEntries(rows.map(([key, row]) => [key, row.read(...args)])) as Extracted<T>);
}

export interface InstanceOptions {
  /** A pointer, within each element, to the name of its instance. Without it, instances are named "0", "1" and so on. */
  readonly name?: string;
}

/** An array as instances by name. The pointers of `each` start at the element, and "" is the element itself. */
export function instances<T>(pointer: string, each: Field<T>, options?: InstanceOptions): Field<Map<string, T>>;
export function instances<T extends Table>(
  pointer: string,
  each: T,
  options?: InstanceOptions,
): Field<Map<string, Extracted<T>>>;
export function instances(
  pointer: string,
  each: Field<unknown> | Table,
  options: InstanceOptions = {},
): Field<Map<string, unknown>> {
  const array = scalarField(pointer, ARRAY);
  const content = each instanceof Field ? each : tableField(each);
  const nameField = options.name === undefined ? undefined : scalarField(options.name, INSTANCE_NAME, true);
  return new Field((parent, parentPointer, onValueError) => {
    const elements = array.read(parent, parentPointer, onValueError);
    if (elements === undefined) return undefined;
    const values = new Map<string, unknown>();
    const names = new Set<string>();
    for (const [index, element] of elements.entries()) {
      if (element === null) continue;
      const elementPointer = `${parentPointer}${withLeadingSlash(pointer)}/${index}`;
      const name = nameField ? nameField.read(element, elementPointer, onValueError) : String(index);
      if (name === undefined) continue;
      if (names.has(name)) {
        onValueError(new JsonValueError(elementPointer, 'an earlier element has the same name'));
        continue;
      }
      names.add(name);
      const value = content.read(element, elementPointer, onValueError);
      if (value !== undefined) values.set(name, value);
    }
    return values;
  });
}
