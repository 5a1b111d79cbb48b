import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, relative } from 'node:path';
import type { Description } from '../../pmda/index.js';
import { idsOf } from '../../system/user.js';
import { messageOf } from '../../text/message.js';
import { findLauncher } from '../files/launchers.js';
import { installedAgents, type InstallPaths } from '../files/paths.js';
import { parseLauncher } from '../files/scripts.js';
import type { Installable } from './catalog.js';
import { copy, copyDependencies, PACKAGE_NAME, packageFolder } from '../files/program.js';

// Installs an agent that a user has written with pcp-dmstats/pmda.

const DESCRIBE_MS = 60_000;
const MAX_PACKAGE_FILES = 10_000;

/** The folder of the package that holds the file. Undefined if there is none, or if it is ours. */
function packageOf(file: string): string | undefined {
  for (let folder = dirname(file); folder !== '/'; folder = dirname(folder)) {
    const manifest = join(folder, 'package.json');
    if (!existsSync(manifest)) continue;
    return (JSON.parse(readFileSync(manifest, 'utf8')) as { name?: string }).name === PACKAGE_NAME ? undefined : folder;
  }
  return undefined;
}

// Hidden files are skipped, because they often hold secrets that the agent does not need.
function filesOf(folder: string, found: string[] = []): string[] {
  for (const name of readdirSync(folder)) {
    if (name.startsWith('.') || name === 'node_modules') continue;
    const path = join(folder, name);
    const stats = statSync(path);
    if (stats.isDirectory()) filesOf(path, found);
    else if (stats.isFile()) found.push(path);
    if (found.length > MAX_PACKAGE_FILES) {
      throw new Error(
        `the agent's package has more than ${MAX_PACKAGE_FILES} files: give it a package.json of its own`,
      );
    }
  }
  return found;
}

/** Copies the agent with its package and dependencies, and links it to `library`. Returns the copy of `file`. */
function copyAgent(file: string, target: string, library: string): string {
  const source = packageOf(file);
  rmSync(target, { recursive: true, force: true });
  mkdirSync(target, { mode: 0o700 });
  mkdirSync(join(target, 'node_modules'));
  symlinkSync(library, join(target, 'node_modules', PACKAGE_NAME));
  if (source === undefined) {
    // Without a package.json, Node takes only a .mjs file for an ES module.
    const alone = join(target, basename(file).replace(/\.js$/, '.mjs'));
    copy(file, alone);
    return alone;
  }
  for (const path of filesOf(source)) copy(path, join(target, relative(source, path)));
  copyDependencies(source, target);
  return join(target, relative(source, file));
}

/** Any of an agent's files may hold a secret, so only root and the group of the agent's user can read the copy. */
function restrict(path: string, gid: number): void {
  const stats = lstatSync(path);
  if (stats.isSymbolicLink()) return;
  if (stats.isDirectory()) for (const name of readdirSync(path)) restrict(join(path, name), gid);
  chownSync(path, 0, gid);
  chmodSync(path, stats.mode & 0o100 ? 0o750 : 0o640);
}

function groupOf({ user }: Description): number {
  return user === undefined ? 0 : idsOf(user).gid;
}

function descriptionOf(entry: string, file: string): Description {
  const { status, stderr, output } = spawnSync(process.execPath, [entry, '--describe'], {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    timeout: DESCRIBE_MS,
    maxBuffer: 1 << 26,
  });
  if (status === 0 && output[3]) return JSON.parse(output[3]) as Description;
  const cause =
    /^(pmda\w*|\w*Error( \[\w+\])?): .*/m.exec(stderr)?.[0] ?? 'it does not call serve() from pcp-dmstats/pmda';
  throw new Error(`${file} is no working agent: ${cause}`);
}

/** Runs the agent from a temporary copy, so that a file that the copy lacks is noticed before installing. */
export async function withTemporaryCopy<Result>(
  file: string,
  work: (entry: string, description: Description, scratch: string) => Result | Promise<Result>,
): Promise<Result> {
  if (/\.[cm]?ts$/.test(file)) throw new Error(`${file} is TypeScript: compile it, and name the JavaScript file`);
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new Error(`there is no file ${file}`);
  const scratch = mkdtempSync(join(tmpdir(), 'pcp-dmstats-'));
  try {
    const entry = copyAgent(realpathSync(file), join(scratch, 'program'), packageFolder);
    return await work(entry, descriptionOf(entry, file), scratch);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

export function customAgent(file: string): Promise<Installable> {
  return withTemporaryCopy(file, (_, description) => ({
    description,
    isCustom: true,
    entry: (program, folder) => {
      const entry = copyAgent(realpathSync(file), join(folder, 'program'), program);
      restrict(join(folder, 'program'), groupOf(description));
      return entry;
    },
  }));
}

/** Releases before 0.2 let everyone read the copy of an agent. */
export function closeEarlierCopies(paths: InstallPaths): void {
  for (const name of installedAgents(paths)) {
    const copy = join(paths.agents, name, 'program');
    if (((lstatSync(copy, { throwIfNoEntry: false })?.mode ?? 0) & 0o007) === 0) continue;
    let gid = 0;
    try {
      const { entry } = parseLauncher(readFileSync(findLauncher(paths, name)!, 'utf8'))!;
      gid = groupOf(descriptionOf(entry, entry));
    } catch (error) {
      console.warn(`Warning: only root can now read the ${name} agent, so install it again: ${messageOf(error)}`);
    }
    restrict(copy, gid);
  }
}
