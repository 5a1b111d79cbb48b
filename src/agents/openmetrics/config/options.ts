import { isAbsolute } from 'node:path';
import { parseArgs } from 'node:util';
import { pmdasPath } from '../../../pcp/paths.js';

export const STOCK_DOMAIN = 144;
export const STOCK_ROOT = 'openmetrics';
export const DEFAULT_TIMEOUT_MS = 2500;
const MAX_SECONDS = 86_400;

/** What the agent's line in pmcd.conf says. The options are those of the stock agent. */
export interface Options {
  readonly domain: number;
  /** The first part of its metrics' names. */
  readonly root: string;
  readonly log: string | undefined;
  readonly config: string;
  readonly user: string | undefined;
  readonly timeoutMs: number;
  /** How long a scrape is reused for requests that need no values. */
  readonly refreshMs: number;
  readonly isDebugging: boolean;
  readonly describes: boolean;
}

function millisecondsOf(flag: string, seconds: string, least: number): number {
  if (/^\d+(\.\d+)?$/.test(seconds) && Number(seconds) >= least && Number(seconds) <= MAX_SECONDS) {
    return Math.round(Number(seconds) * 1000);
  }
  throw new Error(`${flag} takes seconds, from ${least} to ${MAX_SECONDS}, and not "${seconds}"`);
}

/** Throws at an option that is unknown or has a wrong value. */
export function parseOptions(args: readonly string[]): Options {
  const { values } = parseArgs({
    args: [...args],
    options: {
      config: { type: 'string', short: 'c' },
      debug: { type: 'boolean', short: 'D' },
      describe: { type: 'boolean' },
      domain: { type: 'string', short: 'd' },
      log: { type: 'string', short: 'l' },
      // Accepted and ignored, so that the stock agent's line in pmcd.conf still works.
      nosort: { type: 'boolean', short: 'n' },
      refresh: { type: 'string', short: 'R' },
      root: { type: 'string', short: 'r' },
      timeout: { type: 'string', short: 't' },
      user: { type: 'string', short: 'u' },
    },
  });
  const { root = STOCK_ROOT, config = 'config.d', refresh = '10', timeout } = values;
  if (!/^[a-zA-Z]\w*$/.test(root)) throw new Error(`-r takes one word, and not "${root}"`);
  return {
    domain: Number(values.domain ?? STOCK_DOMAIN),
    root,
    log: values.log,
    config,
    user: values.user,
    timeoutMs: timeout === undefined ? DEFAULT_TIMEOUT_MS : millisecondsOf('-t', timeout, 0.1),
    refreshMs: millisecondsOf('-R', refresh, 0),
    isDebugging: values.debug ?? false,
    describes: values.describe ?? false,
  };
}

export function configFolderOf({ config, root }: Options): string {
  return isAbsolute(config) ? config : pmdasPath(root, config);
}

/** The name of the agent's state folder, which differs by domain so that two agents do not share numbers. */
export function agentNameOf(domain: number): string {
  return domain === STOCK_DOMAIN ? STOCK_ROOT : `${STOCK_ROOT}_${domain}`;
}
