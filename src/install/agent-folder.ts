import { join } from 'node:path';
import { setting, type Description } from '../pmda/index.js';
import type { Installable } from './catalog.js';
import { namespaceText, type Subtree } from './pmns.js';
import { launcherScript, registerScript } from './scripts.js';
import { replaceFile } from './snapshot.js';

export function subtreesFor(agent: Description): Subtree[] {
  return agent.roots.map(([root, text]) => ({
    root,
    text,
    pmid: text ? undefined : `${agent.domain}:*:*`,
  }));
}

/** Writes the script that starts an agent, and returns its path. */
export function writeLauncher(folder: string, name: string, entry: string, nodeFlags: readonly string[] = []): string {
  const path = join(folder, `pmda${name}`);
  replaceFile(path, launcherScript(process.execPath, nodeFlags, entry), 0o755);
  return path;
}

/** Writes what pmdaproc.sh expects to find in an agent's folder. */
export function writeAgentFolder(folder: string, program: string, installable: Installable): void {
  const agent = installable.description;
  const write = (name: string, text: string, mode?: number): void => {
    replaceFile(join(folder, name), text, mode);
  };
  const subtrees = subtreesFor(agent);
  const first = subtrees[0]!;

  // pmdaproc.sh makes a shell variable of this symbol, so it is not taken from the agent's name.
  write('domain.h', `#define AGENT_DOMAIN ${agent.domain}\n`);
  write('root', namespaceText(subtrees));
  write('pmns', namespaceText([first]));
  write('help', agent.help);
  writeLauncher(folder, agent.name, installable.entry(program, folder), installable.nodeFlags);
  write('register', registerScript(join(setting('PCP_SHARE_DIR'), 'lib/pmdaproc.sh'), agent.name, first.root), 0o755);
}
