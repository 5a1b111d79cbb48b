import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { quote } from '../text/shell-words.js';

/** In the copy that pmcd runs, this file names the folder that Install copied. */
export const ORIGIN_FILE = 'installed-from';

/** The checkout or package that this folder is a copy of, or else the folder itself. */
export function originOf(folder: string): string {
  const file = join(folder, ORIGIN_FILE);
  return existsSync(file) ? readFileSync(file, 'utf8').trimEnd() : resolve(folder);
}

/** What to type so that the folder's addon fits this host's libraries again. */
export function howToRebuild(folder: string, agent = 'dm'): string {
  const origin = originOf(folder);
  const has = (name: string): boolean => existsSync(join(origin, name));
  const argument = agent === 'dm' ? '' : ` ${agent}`;
  if (has('packaged-paths')) {
    return 'run "npm run deb" or "npm run rpm" in a checkout on this release of the system, and install that package';
  }
  const isCopy = origin !== resolve(folder);
  if (has('scripts/setup') && has('Install')) {
    return isCopy
      ? `run "sudo ${quote(join(origin, 'Install'))}${argument}"`
      : `run "${quote(join(origin, 'scripts/setup'))} build"`;
  }
  if (!has('binding.gyp') || basename(dirname(origin)) !== 'node_modules') {
    return `get a checkout of pcp-dmstats, and run "sudo ./Install${argument}" there`;
  }
  const isGlobal = !existsSync(join(dirname(dirname(origin)), 'package.json'));
  // From npm 12 on, "npm rebuild" skips a package whose scripts have not been approved.
  const rebuild = `cd ${quote(origin)} && ${isGlobal ? 'sudo ' : ''}npm run install`;
  const install = `sudo ${quote(process.execPath, join(origin, 'dist/cli/main.js'))} install${argument}`;
  if (isCopy) return `run "${rebuild} && ${install}"`;
  const before12 = isGlobal ? 'sudo npm rebuild -g pcp-dmstats' : 'npm rebuild pcp-dmstats';
  return `install PCP and libdevmapper, then run "${rebuild}" or, before npm 12, "${before12}"`;
}
