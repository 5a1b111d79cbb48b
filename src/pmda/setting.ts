import { pmda } from '../native/pmda.js';

/** A variable of pcp.conf, such as PCP_VAR_DIR. The environment overrides the file. */
export function setting(name: string): string {
  const value = pmda.setting(name);
  if (value === undefined) throw new Error(`${name} is not set in pcp.conf: is PCP installed?`);
  return value;
}
