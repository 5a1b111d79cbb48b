import { readJson, type JsonSource } from '../parse/read.js';
import type { JsonValue } from '../value.js';
import { tableField, type Extracted, type ValueErrorHandler, type Table } from './fields.js';

export interface ExtractOptions {
  /** Called for each value that does not fit its field, which is then absent. Without it, the first error is thrown. */
  readonly onValueError?: ValueErrorHandler;
  /** @deprecated Use `onValueError`. */
  readonly onMisfit?: ValueErrorHandler;
}

function throwError(error: Error): never {
  throw error;
}

/** The table's values from a document that is already parsed. */
export function extractParsed<T extends Table>(root: JsonValue, table: T, options: ExtractOptions = {}): Extracted<T> {
  // A plain object from JSON.parse would otherwise give undefined for every field, without an error.
  if (typeof root === 'object' && root !== null && !(root instanceof Map) && !Array.isArray(root)) {
    throw new TypeError('the document must come from parseJson or readJson');
  }
  return tableField(table).read(root, '', options.onValueError ?? options.onMisfit ?? throwError)!;
}

/** Reads a document and extracts the table's values, like pmjsonGet(3). */
export async function extractJson<T extends Table>(
  source: JsonSource,
  table: T,
  options: ExtractOptions = {},
): Promise<Extracted<T>> {
  return extractParsed(await readJson(source), table, options);
}
