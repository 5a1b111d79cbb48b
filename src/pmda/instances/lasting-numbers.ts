import { join } from 'node:path';
import { stateFolderOf } from '../../pcp/setting.js';
import { within } from '../../system/deadline.js';
import { InstanceNumbers, SAVE_TIMEOUT_MS } from './instance-numbers.js';

/** Gives each name a persistent number from 0 up, for the clusters and items of changing metrics. */
export interface LastingNumbers {
  /** Resolves once new numbers are on disk, or after a short wait for a slow one. */
  numbersOf(names: readonly string[]): Promise<Int32Array>;
}

/** Opens one of an agent's tables. `table` is a word that names its file. Open each only once. */
export async function lastingNumbers(agent: string, table: string): Promise<LastingNumbers> {
  if (!/^\w[\w.-]*$/.test(table)) throw new Error(`"${table}" cannot name a table of numbers`);
  const stored = await InstanceNumbers.load(join(stateFolderOf(agent), `${table}.numbers`));
  return {
    numbersOf: async (names) => {
      const numbers = stored.assign(names);
      if (stored.hasUnsaved) await within(SAVE_TIMEOUT_MS, stored.save());
      return numbers;
    },
  };
}
