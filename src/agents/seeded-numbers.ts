import { lastingNumbers, type LastingNumbers } from '../pmda/index.js';

/**
 * Opens a table that starts with the stock agent's names, given in the order of their numbers, so that archives from
 * both agents can be merged. A name that the table already has keeps its number. `respell` can adjust the stock
 * agent's names to the first ones that are asked for.
 */
export async function seededNumbers(
  agent: string,
  table: string,
  stockNames: readonly string[],
  respell: (stockNames: readonly string[], names: readonly string[]) => readonly string[] = (same) => same,
): Promise<LastingNumbers> {
  const stored = await lastingNumbers(agent, table);
  let unseeded = stockNames;
  return {
    // Seeding with the first request saves the file once, not twice.
    numbersOf: async (names) => {
      const seeds = respell(unseeded, names);
      unseeded = [];
      return (await stored.numbersOf(seeds.concat(names))).subarray(seeds.length);
    },
  };
}
