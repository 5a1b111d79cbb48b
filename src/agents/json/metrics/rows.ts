import { valueAt, type JsonValue } from '../../../json/index.js';
import type { ArrayEntry, Warn } from '../config/entries.js';
import type { InstanceNames } from '../numbering/instance-names.js';

const MAX_INSTANCES = 100_000;

/** One instance. All of a source's arrays share an indom, so it may have an element in several. */
export interface Row {
  readonly name: string;
  readonly elements: ReadonlyMap<ArrayEntry, JsonValue>;
}

function indexOf(element: JsonValue, array: ArrayEntry): string | undefined {
  const index = valueAt(element, array.index);
  if (typeof index === 'number' || typeof index === 'bigint') return String(index);
  return typeof index === 'string' && index !== '' ? index : undefined;
}

export async function rowsOf(
  document: JsonValue,
  arrays: readonly ArrayEntry[],
  names: InstanceNames,
  warn: Warn,
): Promise<Row[]> {
  const byIndex = new Map<string, Map<ArrayEntry, JsonValue>>();
  let count = 0;
  for (const array of arrays) {
    const elements = valueAt(document, array.pointer);
    if (!Array.isArray(elements)) {
      warn(`${array.name}: the data has no array at "${array.pointer}"`);
      continue;
    }
    if ((count += elements.length) > MAX_INSTANCES) throw new Error(`its arrays have over ${MAX_INSTANCES} elements`);
    const warnings = new Set<string>();
    for (const element of elements) {
      const index = indexOf(element, array);
      if (index === undefined) {
        warnings.add(`left out an element without text or a number at "${array.index}"`);
        continue;
      }
      const found = byIndex.get(index) ?? new Map<ArrayEntry, JsonValue>();
      if (found.has(array)) warnings.add('of elements with the same index, only the last is served');
      byIndex.set(index, found.set(array, element));
    }
    for (const warning of warnings) warn(`${array.name}: ${warning}`);
  }
  const escaped = await names.escapedNames(new Set(byIndex.keys()));
  return Array.from(byIndex, ([index, elements]) => ({ name: escaped.get(index) ?? index, elements }));
}
