import { join } from 'node:path';
import { setting } from '../../pmda/index.js';
import { readRegularFile } from '../../system/file.js';

const MAX_BYTES = 4 << 20;
const MAX_NUMBER = 4095;

/** The names in one of the stock agent's pmdaCache(3) files, each at its number. Unused numbers get a stand-in. */
export async function stockNames(serial: number): Promise<string[]> {
  const path = join(setting('PCP_VAR_DIR'), `config/pmda/137.${serial}`);
  const text = await readRegularFile(path, MAX_BYTES).then(String, () => '');
  const names: (string | undefined)[] = [];
  for (const line of text.split('\n').slice(1)) {
    const [, number, name] = /^(\d+) \d+ (.+)$/.exec(line) ?? [];
    if (Number(number) <= MAX_NUMBER) names[Number(number)] = name;
  }
  return Array.from(names, (name, number) => name ?? `-${number}`);
}
