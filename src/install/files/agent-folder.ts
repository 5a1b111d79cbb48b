import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { shellLibraryPath } from '../../pcp/paths.js';
import type { Description } from '../../pmda/index.js';
import type { Installable } from '../catalog/catalog.js';
import { namespaceText, type Subtree } from '../../pcp/pmns/text.js';
import { launcherName, launcherScript, registerScript, type Launch } from './scripts.js';
import { replaceFile } from '../rollback/snapshot.js';

export function subtreesFor(agent: Description): Subtree[] {
  return agent.roots.map(([root, text]) => ({
    root,
    text,
    pmid: text ? undefined : `${agent.domain}:*:*`,
  }));
}

/** Has node protect the channel to pmcd before it runs any of an agent's own code. */
export function channelFlag(program: string): string {
  return `--import=${pathToFileURL(join(program, 'dist/pmda/runtime/channel.js')).href}`;
}

/** Writes the script that starts an agent, and returns its path. */
export function writeLauncher(folder: string, name: string, launch: Launch): string {
  const path = join(folder, launcherName(name));
  replaceFile(path, launcherScript(name, launch), 0o755);
  return path;
}

/** Writes what pmdaproc.sh expects to find in an agent's folder. */
export function writeAgentFolder(
  folder: string,
  { program, node }: { readonly program: string; readonly node: string },
  installable: Installable,
  args: readonly string[] = [],
): void {
  const agent = installable.description;
  const write = (name: string, text: string, mode?: number): void => {
    replaceFile(join(folder, name), text, mode);
  };
  const subtrees = subtreesFor(agent);
  const first = subtrees[0]!;

  // pmdaproc.sh makes a shell variable of this symbol, so it is not taken from the agent's name.
  write('domain.h', `#define AGENT_DOMAIN ${agent.domain}\n`);
  write('root', namespaceText(subtrees));
  // pmdaproc.sh rebuilds the name space and signals pmcd for each root, so it gets one and Install adds the others.
  write('pmns', namespaceText([first]));
  write('help', agent.help);
  const flags = installable.isCustom ? [channelFlag(program)] : (installable.nodeFlags ?? []);
  writeLauncher(folder, agent.name, { node, flags, entry: installable.entry(program, folder) });
  write('register', registerScript(shellLibraryPath('pmdaproc.sh'), agent.name, first.root, args), 0o755);
}
