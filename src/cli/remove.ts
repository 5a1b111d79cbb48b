import { requirePcp, requireRoot } from '../install/prerequisites.js';
import { agentArgument, isName } from './agent-argument.js';

export async function run(args: string[]): Promise<number> {
  const given = agentArgument(
    'remove',
    args,
    "AGENT is the name of an installed agent. Without one, all of the package's own are removed.",
  );
  if (!given) return 0;
  const name = given.agent;
  if (name !== undefined && !isName(name)) throw new Error(`"${name}" is not the name of an agent, such as json`);
  requireRoot('remove');
  requirePcp();

  // Only now: this loads PCP's libraries, and the loader's complaint would not say what to do.
  const { remove, removeAll } = await import('../install/remove.js');
  await (name === undefined ? removeAll() : remove(name));
  return 0;
}
