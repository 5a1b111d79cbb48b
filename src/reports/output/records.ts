import { visible } from '../../text/visible.js';
import { print } from './print.js';

/** Undefined and NaN mean that there is no value. */
export type Field = string | number | boolean | readonly string[] | undefined;

/** Where a report's rows go when it writes CSV or JSON. */
export interface RecordWriter {
  /** Each row has a field for each key. */
  write(rows: readonly (readonly Field[])[]): void;
  end(): void;
}

function csvField(field: Field): string {
  if (typeof field === 'object') return csvField(field.map((item) => item.replaceAll(' ', '\\040')).join(' '));
  if (typeof field !== 'string') return field === undefined || Number.isNaN(field) ? '' : String(field);
  const shown = visible(field);
  // A spreadsheet would run a cell that starts like a formula, also in full-width characters.
  const text = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/.test(shown) ? `'${shown}` : shown;
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvWriter(keys: readonly string[]): RecordWriter {
  const write: RecordWriter['write'] = (rows) => print(rows.map((row) => `${row.map(csvField).join()}\n`).join(''));
  write([keys]);
  return { write, end: () => {} };
}

function jsonField(field: Field): string {
  const text = JSON.stringify(field ?? null);
  if (typeof field !== 'string' && typeof field !== 'object') return text;
  // JSON.stringify leaves these as they are, and a terminal obeys them.
  return text.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}

function jsonWriter(keys: readonly string[]): RecordWriter {
  const prefixes = keys.map((key) => `${JSON.stringify(key)}:`);
  const objectOf = (row: readonly Field[]): string =>
    `{${row.map((field, index) => prefixes[index] + jsonField(field)).join()}}`;
  let separator = ' ';
  const end = (): void => {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    print(']\n');
  };
  // A live report ends with Ctrl-C, and should still be whole.
  const interrupt = (signal: NodeJS.Signals): void => {
    end();
    process.kill(process.pid, signal);
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  print('[\n');
  return {
    // Commas lead, so that each line is complete as soon as its sample is taken.
    write: (rows) => {
      if (rows.length === 0) return;
      print(`${separator}${rows.map(objectOf).join('\n,')}\n`);
      separator = ',';
    },
    end,
  };
}

/** Starts a CSV table, or a JSON array of objects. Call `end` even after an error. */
export function recordWriter(format: 'csv' | 'json', keys: readonly string[]): RecordWriter {
  return format === 'csv' ? csvWriter(keys) : jsonWriter(keys);
}
