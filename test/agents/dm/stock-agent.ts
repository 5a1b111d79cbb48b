import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setting } from '../../../src/pmda/index.js';

const FOLDER = join(setting('PCP_PMDAS_DIR'), 'dm');
const LIBRARY = join(FOLDER, 'pmda_dm.so');
const DESCRIPTOR = /^(\S+) PMID: (129\.\S+)\n +Data Type: (.+?) +InDom: (\S+) .*\n +Semantics: (\S+) +Units: (.+)$/gm;
const TYPES: Record<string, string> = { '32-bit unsigned int': 'u32', '64-bit unsigned int': 'u64' };

/** Some distributions ship PCP's dm agent in a package of its own. */
export const hasStockAgent = existsSync(LIBRARY);

/** Name, PMID, type, indom, semantics and units of each metric. Loaded into pminfo, the agent needs no pmcd or root. */
export function stockDescriptors() {
  const scratch = mkdtempSync(join(tmpdir(), 'stock-dm-'));
  try {
    // <stdpmid> exists only once pmcd has been started.
    const root = readFileSync(join(FOLDER, 'root'), 'utf8')
      .replace('#include <stdpmid>', '#define DM 129')
      .replaceAll('#include "', `#include "${FOLDER}/`);
    writeFileSync(join(scratch, 'root'), root);
    const args = ['-L', '-n', join(scratch, 'root'), '-K', 'clear', '-K', `add,129,${LIBRARY},dm_init`, '-md'];
    const env = { ...process.env, PCP_DERIVED_CONFIG: '' };
    const output = execFileSync('pminfo', args, { env, encoding: 'utf8', stdio: 'pipe' });
    return Array.from(output.matchAll(DESCRIPTOR), ([, ...fields]) => fields.with(2, TYPES[fields[2]] ?? fields[2]));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
