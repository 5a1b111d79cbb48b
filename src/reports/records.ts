import { print } from './output.js';

/** Undefined and NaN mean that there is no value. */
export type Field = string | number | boolean | undefined;

/** Where a report's rows go when it writes CSV or JSON. */
export interface RecordWriter {
  /** Each row has a field for each key. */
  write(rows: readonly (readonly Field[])[]): void;
  end(): void;
}

function csvField(field: Field): string {
  if (typeof field !== 'string') return field === undefined || Number.isNaN(field) ? '' : String(field);
  // A spreadsheet would run a cell that starts like a formula.
  const text = /^\s*[=+\-@]|^[\t\r]/.test(field) ? `'${field}` : field;
  return /[",;\r\n\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvWriter(keys: readonly string[]): RecordWriter {
  const write: RecordWriter['write'] = (rows) => print(rows.map((row) => `${row.map(csvField).join()}\n`).join(''));
  write([keys]);
  return { write, end: () => {} };
}

function jsonWriter(keys: readonly string[]): RecordWriter {
  const prefixes = keys.map((key) => `${JSON.stringify(key)}:`);
  const objectOf = (row: readonly Field[]): string =>
    `{${row.map((field, index) => prefixes[index] + JSON.stringify(field ?? null)).join()}}`;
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
