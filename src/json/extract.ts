import { tableField, type Extracted, type MisfitHandler, type Table } from './fields.js';
import { readJson, type JsonSource } from './read.js';
import type { JsonValue } from './value.js';

export interface ExtractOptions {
  /** Told of each value that does not fit, which is then absent. Without it, the first one is thrown. */
  readonly onMisfit?: MisfitHandler;
}

function raise(error: Error): never {
  throw error;
}

/** The table's values from a document that is already parsed. */
export function extractParsed<T extends Table>(root: JsonValue, table: T, options: ExtractOptions = {}): Extracted<T> {
  // What JSON.parse returns would otherwise seem to hold none of the values.
  if (typeof root === 'object' && root !== null && !(root instanceof Map) && !Array.isArray(root)) {
    throw new TypeError('the document must come from parseJson or readJson');
  }
  return tableField(table).read(root, '', options.onMisfit ?? raise)!;
}

/** The job of pmjsonGet(3). */
export async function extractJson<T extends Table>(
  source: JsonSource,
  table: T,
  options: ExtractOptions = {},
): Promise<Extracted<T>> {
  return extractParsed(await readJson(source), table, options);
}
