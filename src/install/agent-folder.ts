import { join } from 'node:path';
import { helpOf, namespaceOf, setting, type Agent } from '../pmda/index.js';
import type { Installable } from './catalog.js';
import { namespaceText, type Subtree } from './pmns.js';
import { launcherScript, registerScript } from './scripts.js';
import { replaceFile } from './snapshot.js';

export function subtreesFor(agent: Agent): Subtree[] {
  return [...namespaceOf(agent)].map(([root, text]) => ({
    root,
    text,
    pmid: text ? undefined : `${agent.domain}:*:*`,
  }));
}

/** Writes what pmdaproc.sh expects to find in an agent's folder. */
export function writeAgentFolder(folder: string, program: string, { agent, entry, nodeFlags }: Installable): void {
  const write = (name: string, text: string, mode?: number): void => {
    replaceFile(join(folder, name), text, mode);
  };
  const subtrees = subtreesFor(agent);
  const first = subtrees[0]!;

  // pmdaproc.sh makes a shell variable of this symbol, so it is not taken from the agent's name.
  write('domain.h', `#define AGENT_DOMAIN ${agent.domain}\n`);
  write('root', namespaceText(subtrees));
  write('pmns', namespaceText([first]));
  write('help', helpOf(agent));
  write(`pmda${agent.name}`, launcherScript(process.execPath, nodeFlags, join(program, entry)), 0o755);
  write('register', registerScript(join(setting('PCP_SHARE_DIR'), 'lib/pmdaproc.sh'), agent.name, first.root), 0o755);
}
