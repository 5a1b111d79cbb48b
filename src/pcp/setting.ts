import { join } from 'node:path';
import { pmda } from '../native/pmda.js';

/** A variable of pcp.conf, such as PCP_VAR_DIR. The environment overrides the file. */
export function setting(name: string): string {
  const value = pmda.setting(name);
  if (value === undefined) throw new Error(`${name} is not set in pcp.conf: is PCP installed?`);
  return value;
}

/** Where an agent's numbers are kept. */
export function stateFolderOf(agent: string): string {
  return join(setting('PCP_VAR_DIR'), 'config', agent);
}
