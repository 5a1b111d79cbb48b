import type { LastingNumbers } from '../../../pmda/index.js';

// Entries are never removed, so indexes that keep changing would otherwise grow the table without limit.
const MAX_TABLE_SIZE = 200_000;

function firstWord(index: string): string {
  return index.slice(0, index.indexOf(' '));
}

/**
 * Makes instance names unique up to the first space, as PCP requires. The first index ever seen with a given first word
 * is unchanged and later ones get "%20" for spaces, so a name does not depend on which others are present.
 */
export class InstanceNames {
  private isFull = false;

  constructor(private readonly table: () => Promise<LastingNumbers>) {}

  /** The escaped name of each index that needs one. */
  async escapedNames(indexes: ReadonlySet<string>): Promise<Map<string, string>> {
    const spaced = [...indexes].filter((index) => index.includes(' '));
    const unescaped = spaced.length === 0 || this.isFull ? new Set<string>() : await this.firstWithEachWord(spaced);
    const others = spaced.filter((index) => !unescaped.has(index) || indexes.has(firstWord(index)));
    return new Map(others.map((index) => [index, index.replaceAll('%', '%25').replaceAll(' ', '%20')]));
  }

  // Each word is numbered just before its index, so only the first index with that word has the next number.
  private async firstWithEachWord(spaced: readonly string[]): Promise<Set<string>> {
    const numbers = await (await this.table()).numbersOf(spaced.flatMap((index) => [`=${firstWord(index)}`, index]));
    this.isFull = numbers.some((number) => number > MAX_TABLE_SIZE);
    return new Set(spaced.filter((index, at) => index[0] !== ' ' && numbers[2 * at + 1] === numbers[2 * at]! + 1));
  }
}
