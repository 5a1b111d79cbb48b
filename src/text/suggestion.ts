const MAX_LENGTH = 64;

function plain(word: string): string {
  return word.toLowerCase().replace(/[\s_-]/g, '');
}

/** How many letters must be added, dropped, changed or swapped with the next to turn one word into the other. */
function distance(first: string, second: string): number {
  const rows = [Array.from({ length: second.length + 1 }, (_, column) => column)];
  for (let row = 1; row <= first.length; row++) {
    const [above, cells] = [rows[row - 1]!, [row]];
    for (let column = 1; column <= second.length; column++) {
      const changed = above[column - 1]! + Number(first[row - 1] !== second[column - 1]);
      const isSwap =
        row > 1 && column > 1 && first[row - 1] === second[column - 2] && first[row - 2] === second[column - 1];
      const swapped = isSwap ? rows[row - 2]![column - 2]! + 1 : Infinity;
      cells.push(Math.min(changed, swapped, above[column]! + 1, cells[column - 1]! + 1));
    }
    rows.push(cells);
  }
  return rows.at(-1)!.at(-1)!;
}

/** The known word that `given` is likely a slip for. `synonyms` has other words, in lower case, that people use. */
export function suggestionFor(
  given: string,
  known: readonly string[],
  synonyms: Readonly<Record<string, string>> = {},
): string | undefined {
  if (given.length > MAX_LENGTH) return undefined;
  const word = plain(given);
  if (Object.hasOwn(synonyms, word) && known.includes(synonyms[word]!)) return synonyms[word];
  const distances = known.map((each) => distance(word, plain(each)));
  const least = Math.min(...distances);
  return least <= (word.length > 5 ? 2 : 1) ? known[distances.indexOf(least)] : undefined;
}
