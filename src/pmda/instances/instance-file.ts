// One line for each instance, in rising order: NUMBER CHECKSUM "NAME". New lines are only ever appended, so a crash
// can tear nothing but the last.

export const HEADER = '# Instance numbers, format 1. Archives depend on them: do not edit.\n';

const LINE = /^(\d{1,10}) ([0-9a-f]{8}) (".*")$/s;
const SHORTEST_LINE = '0 00000000 "a"\n'.length;
export const MAX_NUMBER = 2 ** 31 - 1;

export interface InstanceFile {
  readonly numbers: Map<string, number>;
  /** Above every number that the file holds, or can have held in its damaged part. */
  readonly next: number;
  readonly damagedLines: number;
}

/** FNV-1a. */
function checksum(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

export function formatLine(name: string, number: number): string {
  const quoted = JSON.stringify(name);
  return `${number} ${checksum(`${number} ${quoted}`)} ${quoted}\n`;
}

function parseLine(line: string): [name: string, number: number] | undefined {
  const [, number, sum, quoted] = LINE.exec(line) ?? [];
  if (quoted === undefined || sum !== checksum(`${number} ${quoted}`) || Number(number) > MAX_NUMBER) return undefined;
  try {
    return [JSON.parse(quoted) as string, Number(number)];
  } catch {
    return undefined;
  }
}

export function parseInstanceFile(text: string): InstanceFile {
  const numbers = new Map<string, number>();
  const taken = new Set<number>();
  let highest = -1;
  let damagedLines = 0;
  let damagedTail = 0;
  for (const raw of text.split('\n')) {
    const line = raw.trim();
    if (line === '' || line === HEADER.trim()) continue;
    const entry = parseLine(line);
    if (!entry) {
      damagedLines++;
      damagedTail += raw.length + 1;
      continue;
    }
    const [name, number] = entry;
    if (!taken.has(number)) numbers.set(name, number);
    taken.add(number);
    if (number > highest) [highest, damagedTail] = [number, 0];
  }
  return { numbers, next: highest + 1 + Math.ceil(damagedTail / SHORTEST_LINE), damagedLines };
}
