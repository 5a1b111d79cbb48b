import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdtempSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  rmSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ORIGIN_FILE, originOf } from '../../system/origin.js';
import { protectedNode } from './node.js';
import type { InstallPaths } from './paths.js';
import { copyProgram } from './program.js';
import { commandScript, removeScript } from './scripts.js';
import { replaceFile, replaceLink } from '../rollback/snapshot.js';
import { isPackaged, PACKAGED_COMMAND } from './system-package.js';
import type { Transaction } from '../rollback/transaction.js';

// The files that all installed agents share: the copy of the program, the command and its links.

const COPY_PREFIX = 'program-';

function linksToUs(link: string, { command }: InstallPaths): boolean {
  return lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() === true && readlinkSync(link) === command;
}

/** Makes no link where npm or a system package provides the command, because the link would hide their upgrades. */
function putOnPath(transaction: Transaction, paths: InstallPaths): void {
  const { pathLink, command } = paths;
  const fromNpm = join(dirname(process.execPath), basename(pathLink));
  if ([PACKAGED_COMMAND, fromNpm].some((path) => existsSync(path) && realpathSync(path) !== realpathSync(command))) {
    if (!linksToUs(pathLink, paths)) return;
    transaction.backUp(pathLink);
    rmSync(pathLink);
  } else if (!existsSync(pathLink)) {
    transaction.makeFolder(dirname(pathLink));
    transaction.backUp(pathLink);
    replaceLink(pathLink, command);
  }
}

/** Returns the node that the agents are to run on. */
export async function installSharedFiles(
  transaction: Transaction,
  paths: InstallPaths,
  source: string,
): Promise<string> {
  const { home, program, command, commandLink } = paths;
  transaction.makeFolder(paths.agents);

  const copy = mkdtempSync(join(home, COPY_PREFIX));
  transaction.onFailure(() => {
    rmSync(copy, { recursive: true });
  });
  copyProgram(source, copy);
  replaceFile(join(copy, ORIGIN_FILE), `${originOf(source)}\n`);
  const node = await protectedNode(paths, copy);
  chmodSync(copy, 0o755);

  transaction.backUp(program, command, join(home, 'Remove'));
  // A link can be replaced atomically, and a folder cannot.
  replaceLink(program, basename(copy));
  replaceFile(command, commandScript(node, join(program, 'dist/cli/main.js')), 0o755);
  replaceFile(join(home, 'Remove'), removeScript(command), 0o755);

  if (!lstatSync(commandLink, { throwIfNoEntry: false })) {
    transaction.backUp(commandLink);
    replaceLink(commandLink, command);
  } else if (!linksToUs(commandLink, paths) && !isPackaged(commandLink)) {
    console.warn(`Warning: ${commandLink} is not ours and stays. In place of "pcp dmstats", run ${command}.`);
  }
  putOnPath(transaction, paths);
  return node;
}

/** Deletes earlier copies of the program, and everything once no agent is left. */
export function deleteUnusedFiles(paths: InstallPaths): void {
  if (readdirSync(paths.agents).length === 0) {
    for (const link of [paths.commandLink, paths.pathLink]) if (linksToUs(link, paths)) rmSync(link);
    rmSync(paths.home, { recursive: true });
    return;
  }
  const current = readlinkSync(paths.program);
  for (const name of readdirSync(paths.home)) {
    if (name.startsWith(COPY_PREFIX) && name !== current) rmSync(join(paths.home, name), { recursive: true });
  }
}
