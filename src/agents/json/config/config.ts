import { isAbsolute, resolve } from 'node:path';
import { parseJson } from '../../../json/index.js';
import { jsonConfigPaths, restoreCommand, savedJsonConfigPaths } from '../../../pcp/json-config.js';
import { tmpPath } from '../../../pcp/paths.js';
import { log } from '../../../pmda/index.js';
import { readRegularFile } from '../../../system/file.js';
import { messageOf } from '../../../text/message.js';
import { isMissing } from '../errors.js';
import type { Warn } from './entries.js';
import { unknownKeys } from './keys.js';

const MAX_BYTES = 1 << 20;

export interface Config {
  readonly directory_list: readonly string[];
  readonly trusted_directory_list: readonly string[];
}

export const NO_DIRECTORIES: Config = { directory_list: [], trusted_directory_list: [] };

/** A list of the wrong type keeps its value from `previous`. */
export function parseConfig(source: string | Uint8Array, previous: Config, warn: Warn): Config {
  const root = parseJson(source);
  if (!(root instanceof Map)) throw new Error('it is not a JSON object');
  for (const warning of unknownKeys(root, Object.keys(previous))) warn(warning);
  const listAt = (key: keyof Config): readonly string[] => {
    const list = root.get(key) ?? [];
    if (!Array.isArray(list)) {
      warn(`"${key}" is not a list, so it stays as it was`);
      return previous[key];
    }
    return list.flatMap((path, position) => {
      if (typeof path === 'string' && isAbsolute(path) && !path.includes('\0')) return [resolve(path)];
      warn(`ignored entry ${position + 1} of "${key}", which is not an absolute path`);
      return [];
    });
  };
  return { directory_list: listAt('directory_list'), trusted_directory_list: listAt('trusted_directory_list') };
}

/** What config.json says now, or `previous` if it is broken. */
export async function readConfig(previous: Config): Promise<Config> {
  const saved = savedJsonConfigPaths();
  for (const path of [...jsonConfigPaths(), ...saved]) {
    try {
      const bytes = await readRegularFile(path, MAX_BYTES);
      if (saved.includes(path)) log.warn(`there is no config.json, so ${path} is used: run "${restoreCommand(path)}"`);
      return parseConfig(bytes, previous, (warning) => log.warn(`${path}: ${warning}`));
    } catch (error) {
      if (isMissing(error)) continue;
      log.warn(`${path}: ${messageOf(error)}; the directories stay as they were`);
      return previous;
    }
  }
  return { ...NO_DIRECTORIES, directory_list: [tmpPath('json')] };
}
