import { catalog } from '../../install/catalog/catalog.js';
import { requirePcp } from '../../pcp/installed.js';
import { agentArgument, isName } from '../agent-argument.js';
import { requireRoot } from '../require-root.js';

export async function run(args: string[]): Promise<number> {
  const given = agentArgument(
    'remove',
    args,
    `AGENT is ${[...catalog.keys()].join(', ')}, or the name of an agent of your own.\n` +
      'Without one, every installed agent is removed, except those of your own.',
  );
  if (!given) return 0;
  const name = given.agent;
  if (name !== undefined && !isName(name)) throw new Error(`"${name}" is not the name of an agent, such as json`);
  requireRoot('remove');
  requirePcp();

  // Imported after the checks, because without PCP's libraries it fails with a less helpful message.
  const { remove, removeAll } = await import('../../install/remove.js');
  await (name === undefined ? removeAll() : remove(name));
  return 0;
}
