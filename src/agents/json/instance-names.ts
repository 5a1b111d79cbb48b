import type { LastingNumbers } from '../../pmda/index.js';

// The table forgets nothing, so indexes that never repeat must not grow it without end.
const MAX_REMEMBERED = 200_000;

function firstWord(index: string): string {
  return index.slice(0, index.indexOf(' '));
}

/**
 * PCP tells instances apart by their first words. The first index ever seen with a word keeps its spelling, and each
 * later one has "%20" for its spaces, so that a name does not depend on which others are present.
 */
export class InstanceNames {
  private isFull = false;

  constructor(private readonly table: () => Promise<LastingNumbers>) {}

  /** The new name of each index that needs one. */
  async respell(indexes: ReadonlySet<string>): Promise<Map<string, string>> {
    const spaced = [...indexes].filter((index) => index.includes(' '));
    const keepers = spaced.length === 0 || this.isFull ? new Set<string>() : await this.keepersAmong(spaced);
    const others = spaced.filter((index) => !keepers.has(index) || indexes.has(firstWord(index)));
    return new Map(others.map((index) => [index, index.replaceAll('%', '%25').replaceAll(' ', '%20')]));
  }

  // A word is numbered just before the first index that has it, which so has the next number.
  private async keepersAmong(spaced: readonly string[]): Promise<Set<string>> {
    const numbers = await (await this.table()).numbersOf(spaced.flatMap((index) => [`=${firstWord(index)}`, index]));
    this.isFull = numbers.some((number) => number > MAX_REMEMBERED);
    return new Set(spaced.filter((index, at) => index[0] !== ' ' && numbers[2 * at + 1] === numbers[2 * at]! + 1));
  }
}
