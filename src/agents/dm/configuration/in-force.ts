import { watch, type FSWatcher } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { log, setting } from '../../../pmda/index.js';
import { configurationPath, readConfiguration } from './file.js';
import { NO_RULES, type Configuration } from './rules.js';

// An editor may empty the file before it writes it, and an empty file would delete the kept regions.
const SETTLE_MS = 500;

let inForce: { text: string; configuration: Configuration } = { text: '', configuration: NO_RULES };
let firstLoad: Promise<void> | undefined;
let listener: (before: Configuration) => void = () => {};
let watchers: FSWatcher[] = [];
let settling: NodeJS.Timeout | undefined;

/** A copy outlasts a restart at which the file has a mistake. */
function lastGoodPath(): string {
  return join(setting('PCP_VAR_DIR'), 'config/dm/last-good.conf');
}

async function saveLastGood(text: string): Promise<void> {
  const path = lastGoodPath();
  await mkdir(dirname(path), { recursive: true, mode: 0o755 });
  await writeFile(`${path}.new`, text, { mode: 0o644, flush: true });
  await rename(`${path}.new`, path);
}

function reloadSoon(): void {
  clearTimeout(settling);
  settling = setTimeout(() => void reload(), SETTLE_MS);
}

// The folder shows the file being replaced, and the file itself shows edits made through a link.
function watchAfresh(path: string): void {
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
  const before = inForce;
  watchAfresh(path);
  try {
    const found = await readConfiguration(path);
    if (found.text !== before.text) {
      inForce = found;
      log.info(`${path} is in force`);
      saveLastGood(found.text).catch((error: Error) => log.warn(`cannot keep a copy of ${path}: ${error.message}`));
    }
  } catch (error) {
    log.warn(`${(error as Error).message}; the last good configuration stays in force`);
  }
  listener(before.configuration);
}

export async function configurationInForce(): Promise<Configuration> {
  firstLoad ??= (async () => {
    inForce = await readConfiguration(lastGoodPath()).catch(() => inForce);
    await reload();
  })();
  await firstLoad;
  return inForce.configuration;
}

/** Calls `onLoad` each time that the file has been looked at, with what was in force until then. */
export function followConfiguration(onLoad: (before: Configuration) => void): void {
  listener = onLoad;
  if (firstLoad) onLoad(inForce.configuration);
  else void configurationInForce();
}
