// Reads the files in which PCP's stock agents keep the numbers of their clusters, items and instances.
import { readRegularFile } from '../system/file.js';
import { messageOf } from '../text/message.js';
import { varConfigPath } from './paths.js';

const MAX_BYTES = 64 << 20;
const CACHE_ENTRY = /^(\d+) \d+ (.+)$/;
const PICKLED_STRING = /^a?V(.*)$/s;

async function readOrEmpty(file: string, encoding: BufferEncoding): Promise<string> {
  const path = varConfigPath('pmda', file);
  try {
    return (await readRegularFile(path, MAX_BYTES)).toString(encoding);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') {
      console.warn(`Warning: cannot read ${path}, so numbers may differ from the stock agent's: ${messageOf(error)}`);
    }
    return '';
  }
}

function unescaped(text: string): string {
  return text.replace(/\\u([0-9a-f]{4})|\\U(000[0-9a-f]{5}|0010[0-9a-f]{4})/g, (_, short?: string, long?: string) =>
    String.fromCodePoint(parseInt(short ?? long!, 16)),
  );
}

/** The number of each name in a pmdaCache(3) file, or none if the file cannot be read. */
export async function readCacheTable(domain: number, serial: number): Promise<Map<string, number>> {
  const numbers = new Map<string, number>();
  for (const line of (await readOrEmpty(`${domain}.${serial}`, 'utf8')).split('\n').slice(1)) {
    const [, number, name] = CACHE_ENTRY.exec(line) ?? [];
    if (name !== undefined) numbers.set(name, Number(number));
  }
  return numbers;
}

/** The strings of a list that Python 3 pickled with protocol 0, up to the first damage. */
export function parsePickledList(text: string): string[] {
  const [opening, ...lines] = text.split('\n');
  if (opening !== '(lp0') return [];
  const names: string[] = [];
  // Every second line is pickle's memo entry for the string before it.
  for (let index = 0; index + 1 < lines.length; index += 2) {
    const entry = PICKLED_STRING.exec(lines[index]!);
    if (!entry) break;
    names.push(unescaped(entry[1]!));
  }
  return names;
}

/** The names in a table of the stock OpenMetrics agent, indexed by number, or none if the file cannot be read. */
export async function readPickledTable(domain: number, serial: number): Promise<string[]> {
  return parsePickledList(await readOrEmpty(`${domain}.${serial}.py`, 'latin1'));
}
