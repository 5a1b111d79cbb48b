import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { command, withSudo, type Command } from '../advice/commands.js';
import { quote } from '../text/shell-words.js';

/** In the copy that pmcd runs, this file names the folder that Install copied. */
export const ORIGIN_FILE = 'installed-from';

/** The checkout or package that this folder is a copy of, or else the folder itself. */
export function originOf(folder: string): string {
  const file = join(folder, ORIGIN_FILE);
  return existsSync(file) ? readFileSync(file, 'utf8').trimEnd() : resolve(folder);
}

/** How to make the folder's addon fit this host's libraries again: what to do first, and what to type. */
export function rebuildOf(folder: string, agent = 'dm'): { advice?: string; steps: Command[] } {
  const origin = originOf(folder);
  const has = (name: string): boolean => existsSync(join(origin, name));
  if (has('packaged-paths')) {
    return { advice: 'build the package in a checkout on this release of the system, and install that', steps: [] };
  }
  const isCopy = origin !== resolve(folder);
  if (has('scripts/setup') && has('Install')) {
    const install = withSudo(command('PATH AGENT', join(origin, 'Install'), agent === 'dm' ? undefined : agent));
    return isCopy ? { steps: [install] } : { advice: `run "${quote(join(origin, 'scripts/setup'))} build"`, steps: [] };
  }
  if (!has('binding.gyp') || basename(dirname(origin)) !== 'node_modules') {
    return { advice: 'get a checkout of pcp-dmstats, and run its Install', steps: [] };
  }
  const isGlobal = !existsSync(join(dirname(dirname(origin)), 'package.json'));
  // From npm 12 on, "npm rebuild" skips a package whose scripts have not been approved.
  const build = command('npm --prefix PATH run install', origin);
  const rebuild = isGlobal ? withSudo(build) : build;
  if (!isCopy) return { advice: 'install PCP and libdevmapper', steps: [rebuild] };
  return {
    steps: [
      rebuild,
      withSudo(command('PATH PATH install AGENT', process.execPath, join(origin, 'dist/cli/main.js'), agent)),
    ],
  };
}

/** The same in one sentence. */
export function howToRebuild(folder: string, agent?: string): string {
  const { advice, steps } = rebuildOf(folder, agent);
  return [advice ?? [], steps.map((step) => `run "${step}"`)].flat().join(', then ');
}
