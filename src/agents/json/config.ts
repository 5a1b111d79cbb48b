import { isAbsolute, join, resolve } from 'node:path';
import { parseJson } from '../../json/index.js';
import { log, setting } from '../../pmda/index.js';
import { readRegularFile } from '../../system/file.js';
import { messageOf } from '../../text/message.js';
import type { Complain } from './entries.js';
import { isMissing } from './faults.js';

const MAX_BYTES = 1 << 20;

export interface Config {
  readonly directory_list: readonly string[];
  readonly trusted_directory_list: readonly string[];
}

export const NO_DIRECTORIES: Config = { directory_list: [], trusted_directory_list: [] };

/** A list that is of the wrong type stays as it is in `previous`. */
export function parseConfig(source: string | Uint8Array, previous: Config, complain: Complain): Config {
  const root = parseJson(source);
  if (!(root instanceof Map)) throw new Error('it is not a JSON object');
  for (const key of root.keys()) if (!Object.hasOwn(previous, key)) complain(`ignored the unknown key "${key}"`);
  const listAt = (key: keyof Config): readonly string[] => {
    const list = root.get(key) ?? [];
    if (!Array.isArray(list)) {
      complain(`"${key}" is not a list, so it stays as it was`);
      return previous[key];
    }
    return list.flatMap((path, place) => {
      if (typeof path === 'string' && isAbsolute(path) && !path.includes('\0')) return [resolve(path)];
      complain(`ignored entry ${place + 1} of "${key}", which is not an absolute path`);
      return [];
    });
  };
  return { directory_list: listAt('directory_list'), trusted_directory_list: listAt('trusted_directory_list') };
}

/** What config.json says now, or `previous` if it is broken. */
export async function readConfig(previous: Config): Promise<Config> {
  for (const folder of ['PCP_PMDAS_DIR', 'PCP_SYSCONF_DIR']) {
    const path = join(setting(folder), 'json/config.json');
    try {
      return parseConfig(await readRegularFile(path, MAX_BYTES), previous, (fault) => log.warn(`${path}: ${fault}`));
    } catch (error) {
      if (isMissing(error)) continue;
      log.warn(`${path}: ${messageOf(error)}; the directories stay as they were`);
      return previous;
    }
  }
  return { ...NO_DIRECTORIES, directory_list: [join(setting('PCP_TMP_DIR'), 'json')] };
}
