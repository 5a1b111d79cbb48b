import { requirePcp, requireRoot } from '../install/prerequisites.js';
import { agentArgument } from './agent-argument.js';

export async function run(args: string[]): Promise<number> {
  const name = agentArgument('remove', args);
  if (name === undefined) return 0;
  requireRoot('remove');
  requirePcp();

  // Only now: this loads PCP's libraries, and the loader's complaint would not say what to do.
  const { remove } = await import('../install/remove.js');
  await remove(name);
  return 0;
}
