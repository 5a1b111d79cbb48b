import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './cache.js';
import { hostCommand } from './host-command.js';

export type Apt = (program: 'apt-get' | 'apt-cache', ...args: string[]) => string;

const MIRROR = process.env.GUEST_MIRROR || 'http://deb.debian.org/debian';
const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';

/**
 * Downloads the packages that `choose` names into `folder`, and returns their files. Installs nothing. They come from
 * the host's sources, or else from that `suite` of Debian.
 */
export function downloadPackages(folder: string, choose: (apt: Apt) => string[], suite?: string): string[] {
  const download = (options: string[]): void => {
    const apt: Apt = (program, ...args) => hostCommand(program, [...options, ...args], folder);
    const names = choose(apt);
    if (names.length > 0) apt('apt-get', 'download', ...names);
  };
  if (suite) download(fetchPrivateLists(suite));
  else {
    try {
      download([]);
    } catch {
      download(fetchPrivateLists());
    }
  }
  return readdirSync(folder)
    .filter((file) => file.endsWith('.deb'))
    .map((file) => join(folder, file));
}

/** The host's package lists may be absent or stale, and only root can update those. */
function fetchPrivateLists(suite?: string): string[] {
  console.error('guest: fetching current package lists');
  const folder = join(cacheFolder, suite ? `apt-${suite}` : 'apt');
  mkdirSync(join(folder, 'lists/partial'), { recursive: true });
  const options = ['-o', `Dir::State::Lists=${folder}/lists`, '-o', `Dir::Cache=${folder}`];
  if (suite) {
    writeFileSync(join(folder, 'sources.list'), `deb [signed-by=${KEYRING}] ${MIRROR} ${suite} main\n`);
    options.push('-o', `Dir::Etc::SourceList=${folder}/sources.list`, '-o', 'Dir::Etc::SourceParts=-');
  }
  hostCommand('apt-get', [...options, 'update']);
  return options;
}
