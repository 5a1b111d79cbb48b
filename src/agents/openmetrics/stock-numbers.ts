import { join } from 'node:path';
import { setting } from '../../pmda/index.js';
import { readRegularFile } from '../../system/file.js';

const MAX_BYTES = 64 << 20;
const ENTRY = /^a?V(.*)$/s;

function unescaped(text: string): string {
  return text.replace(/\\u([0-9a-f]{4})|\\U(000[0-9a-f]{5}|0010[0-9a-f]{4})/g, (_, short?: string, long?: string) =>
    String.fromCodePoint(parseInt(short ?? long!, 16)),
  );
}

/** The strings of a list that Python 3 pickled with protocol 0. Anything else gives none. */
export function parsePickledList(text: string): string[] {
  const [opening, ...lines] = text.split('\n');
  if (opening !== '(lp0') return [];
  const names: string[] = [];
  // Each string's line is followed by one that files it for later reference.
  for (let index = 0; index + 1 < lines.length; index += 2) {
    const entry = ENTRY.exec(lines[index]!);
    if (!entry) break;
    names.push(unescaped(entry[1]!));
  }
  return names;
}

/** The names in one of the stock agent's tables, each at the index that is its number. */
export async function stockNames(table: number): Promise<string[]> {
  const path = join(setting('PCP_VAR_DIR'), 'config/pmda', `144.${table}.py`);
  return readRegularFile(path, MAX_BYTES).then(
    (bytes) => parsePickledList(bytes.toString('latin1')),
    () => [],
  );
}
