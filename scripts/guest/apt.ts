import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './cache.js';
import { hostCommand } from './host-command.js';

type Apt = (program: 'apt-get' | 'apt-cache', ...args: string[]) => string;

/** Downloads the packages that `choose` names into `folder`, and returns their files. Installs nothing. */
export function downloadPackages(folder: string, choose: (apt: Apt) => string[]): string[] {
  const download = (options: string[]): void => {
    const apt: Apt = (program, ...args) => hostCommand(program, [...options, ...args], folder);
    const names = choose(apt);
    if (names.length > 0) apt('apt-get', 'download', ...names);
  };
  try {
    download([]);
  } catch {
    download(fetchPrivateLists());
  }
  return readdirSync(folder)
    .filter((file) => file.endsWith('.deb'))
    .map((file) => join(folder, file));
}

/** The host's package lists may be absent or stale, and only root can update those. */
function fetchPrivateLists(): string[] {
  console.error('guest: fetching current package lists');
  const folder = join(cacheFolder, 'apt');
  mkdirSync(join(folder, 'lists/partial'), { recursive: true });
  const options = ['-o', `Dir::State::Lists=${folder}/lists`, '-o', `Dir::Cache=${folder}`];
  hostCommand('apt-get', [...options, 'update']);
  return options;
}
