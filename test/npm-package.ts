import { execFile } from 'node:child_process';
import { mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

const CHECKOUT = resolve(import.meta.dirname, '..');
/** npm installs the last commit from this, without uncommitted changes. */
export const GIT_URL = `git+${pathToFileURL(CHECKOUT)}`;
/** As docs/install.md says for npm 12. Earlier versions need no such option. */
export const ALLOW_GIT = '--allow-git=root';
// Without what "npm test" has set for the checkout, which would affect these runs too.
const ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache|userconfig))/.test(name)),
);

async function pathOf(program: string) {
  return realpathSync((await promisify(execFile)('sh', ['-c', `command -v ${program}`])).stdout.trim());
}

/** Runs npm in a project. Without `tools`, it finds no program but node and sh. */
export async function npm(project: string, args: string[], tools = true) {
  const bare = join(project, 'bare-path');
  if (!tools && mkdirSync(bare, { recursive: true })) {
    symlinkSync(process.execPath, join(bare, 'node'));
    symlinkSync('/bin/sh', join(bare, 'sh'));
  }
  // Without optimisation the addon compiles in half the time.
  const env = { ...ENVIRONMENT, ...(project !== CHECKOUT && { CXXFLAGS: '-O0' }), ...(!tools && { PATH: bare }) };
  return (await promisify(execFile)(process.execPath, [await pathOf('npm'), ...args], { cwd: project, env })).stdout;
}

/** From version 12, npm runs no install script unasked, and can build a git URL under -g. */
export async function isNpm12() {
  return parseInt(await npm(CHECKOUT, ['--version'])) >= 12;
}

async function installInto(project: string, what: string[], tools: boolean) {
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  await npm(project, ['install', '--prefer-offline', '--no-audit', '--no-fund', ...what], tools);
}

/** Makes a project outside the checkout, and installs what "npm pack" gives with no compiler at hand. */
export async function installTarball(project: string) {
  mkdirSync(project);
  const name = (await npm(CHECKOUT, ['pack', '--silent', '--pack-destination', project])).trim();
  await installInto(project, [join(project, name)], false);
}

/** The same from the checkout's last commit. */
export async function installFromGitUrl(project: string) {
  mkdirSync(project);
  await installInto(project, [ALLOW_GIT, GIT_URL], true);
  if (await isNpm12()) await npm(join(project, 'node_modules/pcp-dmstats'), ['run', 'install']);
}
