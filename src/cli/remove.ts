import { requirePcp, requireRoot } from '../install/prerequisites.js';
import { agentArgument, isName } from './agent-argument.js';

export async function run(args: string[]): Promise<number> {
  const name = agentArgument('remove', args, 'AGENT is the name of an installed agent.');
  if (name === undefined) return 0;
  if (!isName(name)) throw new Error(`"${name}" is not the name of an agent, such as json`);
  requireRoot('remove');
  requirePcp();

  // Only now: this loads PCP's libraries, and the loader's complaint would not say what to do.
  const { remove } = await import('../install/remove.js');
  await remove(name);
  return 0;
}
