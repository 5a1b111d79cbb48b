// The OpenMetrics agent goes on with the options, and so with the rights, of the one whose place it takes.
import { existsSync, readFileSync } from 'node:fs';
import { agentWith } from '../../agents/openmetrics/agent.js';
import { chownStateFiles } from '../../agents/openmetrics/numbering/file-ownership.js';
import { parseOptions, STOCK_ROOT, type Options } from '../../agents/openmetrics/config/options.js';
import { pmdasPath } from '../../pcp/paths.js';
import { setting, stateFolderOf } from '../../pcp/setting.js';
import { describe } from '../../pmda/index.js';
import { idsOf } from '../../system/user.js';
import { messageOf } from '../../text/message.js';
import type { Inheritance, Predecessor } from '../catalog/inheritance.js';

const PROGRAM = /\/pmdaopenmetrics[^/]*$/;
const USER_OPTION = /'--user',[^)]*?default=(?:None|'([\w.-]+)')/;

function unquoted(word: string): string {
  return word.replace(/^(["'])(.*)\1$/, '$2');
}

/** The program on a line of pmcd.conf, and the words after it as they were written, but for the domain. */
function commandOf(line: string): { program: string | undefined; args: string[] } {
  const words = (line.match(/"[^"]*"|'[^']*'|#.*|\S+/g) ?? []).filter((word) => !word.startsWith('#'));
  const at = words.findIndex((word) => PROGRAM.test(unquoted(word)));
  if (at < 0) return { program: undefined, args: [] };
  const isDomain = (index: number): boolean => /^(-d\d*|--domain(=\d+)?)$/.test(words[index]!);
  const isItsValue = (index: number): boolean => /^(-d|--domain)$/.test(words[index - 1]!);
  const args = words.filter((_, index) => index > at && !isDomain(index) && !isItsValue(index));
  return { program: unquoted(words[at]!), args };
}

/** Whom the stock agent runs as without -u. Its script is asked first, because distributions backport. */
function stockUser(script = pmdasPath('openmetrics/pmdaopenmetrics.python')): string {
  const option = existsSync(script) ? USER_OPTION.exec(readFileSync(script, 'utf8')) : null;
  if (option) return option[1] ?? 'root';
  return setting('PCP_VERSION').localeCompare('6.3.2', 'en', { numeric: true }) >= 0 ? setting('PCP_USER') : 'root';
}

function checked(args: readonly string[]): Options {
  try {
    const options = parseOptions(args.map(unquoted));
    if (options.user !== undefined) idsOf(options.user);
    return options;
  } catch (error) {
    throw new Error(`the line of the openmetrics agent in pmcd.conf must be corrected first: ${messageOf(error)}`);
  }
}

export function inheritOptions({ entry, isOurs, receipt }: Predecessor): Inheritance {
  const { program, args } = entry ? commandOf(entry.line) : { program: undefined, args: [...(receipt?.args ?? [])] };
  const isUpgrade = entry ? isOurs : receipt !== undefined;
  const options = checked(args);
  // Ours has run as root without -u from its first release on, and an upgrade must not take that from its scripts.
  const user = options.user ?? (isUpgrade ? 'root' : stockUser(program));
  if (options.user === undefined && user !== 'root') args.push('-u', user);
  console.log(
    `It reads its sources, and runs its scripts, as ${user}. To change that, put "-u USER" on its line in pmcd.conf.`,
  );

  if (isUpgrade && options.user === undefined && receipt?.displaced) {
    const stock = commandOf(receipt.displaced.entry.line);
    const before = /(?:^| )(?:-u ?|--user[ =])(\S+)/.exec(stock.args.join(' '))?.[1] ?? stockUser(stock.program);
    if (before !== 'root')
      console.warn(`Warning: the stock agent ran them as ${before}. "-u ${before}" does the same.`);
  }
  // Install is about to write the stock agent's numbers there, as root.
  if (entry && !isOurs) chownStateFiles(stateFolderOf(STOCK_ROOT));
  return { args, description: describe(agentWith(options)) };
}
