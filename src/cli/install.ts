import { catalog } from '../install/catalog.js';
import { requirePcp, requireRoot } from '../install/prerequisites.js';
import { agentArgument } from './agent-argument.js';

export async function run(args: string[]): Promise<number> {
  const name = agentArgument('install', args);
  if (name === undefined) return 0;
  const describe = catalog.get(name);
  if (!describe) throw new Error(`no agent "${name}": choose from ${[...catalog.keys()].join(', ')}`);
  requireRoot('install');
  requirePcp();

  // Only now: this loads PCP's libraries, and the loader's complaint would not say what to do.
  const { install } = await import('../install/install.js');
  await install(await describe());
  return 0;
}
