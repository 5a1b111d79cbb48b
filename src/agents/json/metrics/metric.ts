import { valueAt, type JsonValue } from '../../../json/index.js';
import { log, type Metric, type NumericValue } from '../../../pmda/index.js';
import type { ValueEntry } from '../config/entries.js';

const TYPES = { integer: 'i64', double: 'double', string: 'string' } as const;

function converted(value: JsonValue | undefined, type: ValueEntry['type']): NumericValue | string {
  if (type === 'string') return typeof value === 'string' ? value : undefined;
  if (typeof value === 'boolean') return Number(value);
  if (typeof value === 'bigint') return value;
  // An integer that is too large for a double, and was written with a point or an exponent, has been rounded.
  return typeof value === 'number' && (type === 'double' || Number.isSafeInteger(value)) ? value : undefined;
}

/** `baseOf` returns the value that the entry's pointer is relative to, or undefined if the row has none. */
export function metricOf<Row>(
  entry: ValueEntry,
  item: number,
  baseOf: (row: Row) => JsonValue | undefined,
): Metric<Row> {
  const { pointer, type, units, semantics, description } = entry;
  const help = description.split(/[\r\n]/, 1)[0]!;
  return (name) => {
    const warning = `${name}: the data has no ${type} at "${pointer}"`;
    const value = (row: Row): NumericValue | string => {
      const base = baseOf(row);
      if (base === undefined) return undefined;
      const found = valueAt(base, pointer);
      const result = converted(found, type);
      if (result === undefined && found !== null) log.warn(warning);
      return result;
    };
    return { name, item, type: TYPES[type], semantics, units, help, details: description, value };
  };
}
