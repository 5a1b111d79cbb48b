import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { logPath, varConfigPath } from '../paths.js';

/** Where pmlogger_daily finds the rules that bring an agent's earlier archives into line with its new ones. */
export function rulesPath(agent: string): string {
  return varConfigPath('pmlogrewrite', `pcp-dmstats-${agent}.conf`);
}

/** Makes the next pmlogger_daily rewrite all archives, and returns a function that cancels the request. */
export function requestRewrite(): () => void {
  const folder = logPath('pmlogger');
  const flag = join(folder, '.NeedRewrite');
  try {
    // The folder is the pcp user's, so a link in it must not be followed.
    writeFileSync(flag, '', { flag: 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST' && existsSync(folder)) {
      console.warn(`Warning: cannot make ${flag}. To have earlier archives rewritten, run "pmlogger_daily -R" as pcp.`);
    }
    return () => undefined;
  }
  return () => {
    rmSync(flag, { force: true });
  };
}
