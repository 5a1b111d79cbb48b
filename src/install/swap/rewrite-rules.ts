import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { logPath, varConfigPath } from '../../pcp/paths.js';
import { packageFolder } from '../files/program.js';
import { replaceFile } from '../rollback/snapshot.js';

const RULES = 'pcp-dmstats-dm.conf';

/** The dm metrics whose semantics differ from the stock agent's. */
export function correctedMetrics(): string[] {
  const rules = readFileSync(join(packageFolder, 'config/pmlogrewrite', RULES), 'utf8');
  return Array.from(rules.matchAll(/^metric (\S+) \{ sem/gm), ([, name]) => name!);
}

export function rulesPath(): string {
  return varConfigPath('pmlogrewrite', RULES);
}

/** PCP opens a folder of archives only if their descriptors agree, so old ones must be rewritten to match the stock agent. */
export function writeRulesForStock(): void {
  mkdirSync(dirname(rulesPath()), { recursive: true });
  replaceFile(rulesPath(), readFileSync(join(packageFolder, 'config/pmlogrewrite-to-stock', RULES)));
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
