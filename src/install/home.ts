import { chmodSync, existsSync, lstatSync, mkdirSync, mkdtempSync, readdirSync, readlinkSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Layout } from './layout.js';
import { copyProgram } from './program.js';
import { commandScript, removeScript } from './scripts.js';
import { replaceFile, replaceLink } from './snapshot.js';
import type { Transaction } from './transaction.js';

// The part of an installation that its agents share.

const copyPrefix = 'program-';

function linksToUs({ command, commandLink }: Layout): boolean {
  return (
    lstatSync(commandLink, { throwIfNoEntry: false })?.isSymbolicLink() === true &&
    readlinkSync(commandLink) === command
  );
}

export function furnishHome(transaction: Transaction, layout: Layout, source: string): void {
  const { home, program, command, commandLink } = layout;
  if (!existsSync(home)) transaction.keep(home);
  mkdirSync(layout.agents, { recursive: true });

  const copy = mkdtempSync(join(home, copyPrefix));
  transaction.onFailure(() => {
    rmSync(copy, { recursive: true });
  });
  copyProgram(source, copy);
  chmodSync(copy, 0o755);

  transaction.keep(program, command, join(home, 'Remove'));
  // A link can be swapped in one step, and a folder cannot.
  replaceLink(program, basename(copy));
  replaceFile(command, commandScript(process.execPath, join(program, 'dist/cli/main.js')), 0o755);
  replaceFile(join(home, 'Remove'), removeScript(command), 0o755);

  if (!lstatSync(commandLink, { throwIfNoEntry: false })) {
    transaction.keep(commandLink);
    replaceLink(commandLink, command);
  } else if (!linksToUs(layout)) {
    console.warn(`Warning: ${commandLink} is not ours and stays. In place of "pcp dmstats", run ${command}.`);
  }
}

/** Deletes earlier copies of the program, and everything once no agent is left. */
export function sweepHome(layout: Layout): void {
  if (readdirSync(layout.agents).length === 0) {
    if (linksToUs(layout)) rmSync(layout.commandLink);
    rmSync(layout.home, { recursive: true });
    return;
  }
  const current = readlinkSync(layout.program);
  for (const name of readdirSync(layout.home)) {
    if (name.startsWith(copyPrefix) && name !== current) rmSync(join(layout.home, name), { recursive: true });
  }
}
