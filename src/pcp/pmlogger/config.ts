import { readdirSync, readFileSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { sysconfPath, varConfigPath } from '../paths.js';
import { setting } from '../setting.js';

const MAX_BYTES = 16 << 20;

function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** The words of each line, without comments. Empty if the path is not a readable file. */
function wordsByLine(path: string): string[][] {
  try {
    const stats = statSync(path);
    const text = stats.isFile() && stats.size <= MAX_BYTES ? readFileSync(path, 'utf8') : '';
    return text.split('\n').map((line) => line.replace(/#.*/, '').match(/[^\s{},]+/g) ?? []);
  } catch {
    return [];
  }
}

/** The folders in which this host's pmloggers keep their archives. None lies within another. */
export function archiveFolders(): string[] {
  const control = setting('PCP_PMLOGGERCONTROL_PATH');
  const named = [control, ...filesIn(`${control}.d`)]
    .flatMap(wordsByLine)
    .flatMap(([, primary = '', , folder]) => (/^[yn]$/.test(primary) && folder) || [])
    .map((folder) => folder.replace(/^\$?(PCP_(?:LOG|ARCHIVE)_DIR)/, (_, variable: string) => setting(variable)))
    .map((folder) => folder.replaceAll('LOCALHOSTNAME', hostname()));
  const all = [setting('PCP_ARCHIVE_DIR'), ...named].filter((folder) => folder.startsWith('/'));
  return [...new Set(all)].filter((folder) => !all.some((other) => folder.startsWith(`${other}/`)));
}

/** The configuration files in pmlogger's own folders that spell out a metric's name. */
export function configurationsNaming(metric: string): string[] {
  return [varConfigPath('pmlogger'), sysconfPath('pmlogger')]
    .flatMap(filesIn)
    .filter((path) => wordsByLine(path).some((words) => words.includes(metric)));
}
