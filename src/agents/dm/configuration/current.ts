import { watch, type FSWatcher } from 'node:fs';
import { basename, dirname } from 'node:path';
import { varConfigPath } from '../../../pcp/paths.js';
import { log } from '../../../pmda/index.js';
import { replaceDurably } from '../../../system/file.js';
import { configurationPath, readConfiguration } from './file.js';
import { invalidRules } from './rule-warnings.js';
import { NO_RULES, type Configuration } from './rules.js';

// An editor may empty the file before it writes it, and an empty file would delete the kept regions.
const SETTLE_MS = 500;
const MAX_LOGGED = 20;

let current: { text: string; configuration: Configuration } = { text: '', configuration: NO_RULES };
let firstLoad: Promise<void> | undefined;
const listeners: ((before: Configuration) => void)[] = [];
let watchers: FSWatcher[] = [];
let settling: NodeJS.Timeout | undefined;

/** The last valid file is saved, so that a restart with a broken file keeps the old rules. */
function lastGoodPath(): string {
  return varConfigPath('dm/last-good.conf');
}

function reloadSoon(): void {
  clearTimeout(settling);
  settling = setTimeout(() => void reload(), SETTLE_MS);
}

// Watching the folder catches a replaced file, and watching the file catches edits made through a link.
function restartWatchers(path: string): void {
  for (const watcher of watchers) watcher.close();
  watchers = [dirname(path), path].flatMap((watched) => {
    try {
      const onChange = (_: string, name: string | null): void => {
        if (watched === path || name === basename(path)) reloadSoon();
      };
      return watch(watched, onChange).on('error', reloadSoon);
    } catch (error) {
      if (watched !== path) log.warn(`changes to ${path} will need a restart: ${(error as Error).message}`);
      return [];
    }
  });
}

async function reload(): Promise<void> {
  const path = configurationPath();
  const before = current;
  restartWatchers(path);
  try {
    const found = await readConfiguration(path);
    for (const problem of invalidRules(found.configuration).slice(0, MAX_LOGGED)) log.warn(`${path}: ${problem}`);
    if (found.text !== before.text) {
      current = found;
      log.info(`${path} is in force`);
      replaceDurably(lastGoodPath(), found.text).catch((error: Error) =>
        log.warn(`cannot keep a copy of ${path}: ${error.message}`),
      );
    }
  } catch (error) {
    log.warn(`${(error as Error).message}; the last good configuration stays in force`);
  }
  for (const listener of listeners) listener(before.configuration);
}

export async function currentConfiguration(): Promise<Configuration> {
  firstLoad ??= (async () => {
    current = await readConfiguration(lastGoodPath()).catch(() => current);
    await reload();
  })();
  await firstLoad;
  return current.configuration;
}

/** Has no rules before the first load. */
export function configurationInForce(): Configuration {
  return current.configuration;
}

/** Calls `onLoad` after each attempt to load the file, with the previous configuration. */
export function followConfiguration(onLoad: (before: Configuration) => void): void {
  listeners.push(onLoad);
  if (firstLoad) onLoad(current.configuration);
  else void currentConfiguration();
}
