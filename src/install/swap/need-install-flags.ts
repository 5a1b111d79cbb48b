import { existsSync, readdirSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { quote } from '../../text/shell-words.js';
import type { InstallPaths } from '../files/paths.js';
import { script } from '../files/scripts.js';
import { replaceFile } from '../rollback/snapshot.js';
import type { Transaction } from '../rollback/transaction.js';

// When pmcd starts, it runs the Install or Remove of each agent whose folder has a flag for that. Either would take our
// agent's line out of pmcd.conf, so the stock agent's flags are kept in our agent's folder until Remove.

const FLAG = /^\.Need(Install|Remove)/;

function flagsIn(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder).filter((name) => FLAG.test(name)) : [];
}

/** pmcd's start runs this before it looks for flags, so it also catches those that an upgrade of PCP leaves later. */
function upgradeScript({ home, agents, pmcdConf }: InstallPaths): string {
  return script(
    '/bin/sh',
    `for ours in ${quote(agents)}/*; do`,
    `  grep -v '^[[:space:]]*#' ${quote(pmcdConf)} | grep -qF "$ours/" || continue`,
    `  stock=${quote(dirname(home))}/\${ours##*/}`,
    '  for flag in "$stock"/.NeedInstall* "$stock"/.NeedRemove*; do',
    '    [ ! -e "$flag" ] || mv -f "$flag" "$ours/"',
    '  done',
    'done',
  );
}

export function setFlagsAside(transaction: Transaction, paths: InstallPaths, name: string): void {
  const stock = join(dirname(paths.home), name);
  const hook = join(paths.home, 'Upgrade');
  transaction.backUp(hook);
  replaceFile(hook, upgradeScript(paths), 0o755);
  for (const flag of flagsIn(stock)) {
    transaction.backUp(join(stock, flag));
    renameSync(join(stock, flag), join(paths.agents, name, flag));
  }
}

/** Returns whether the next start of pmcd will install the stock agent. */
export function putFlagsBack(paths: InstallPaths, name: string): boolean {
  const stock = join(dirname(paths.home), name);
  const ours = join(paths.agents, name);
  if (existsSync(stock)) for (const flag of flagsIn(ours)) renameSync(join(ours, flag), join(stock, flag));
  return flagsIn(stock).some((flag) => flag.startsWith('.NeedInstall'));
}
