import { catalog } from '../../install/catalog/catalog.js';
import { requirePcp } from '../../pcp/installed.js';
import { agentArgument, isName } from '../agent-argument.js';
import { requireRoot } from '../require-root.js';

export async function run(args: string[]): Promise<number> {
  const choices = `${[...catalog.keys()].join(', ')}, or the JavaScript file of an agent of your own`;
  const given = agentArgument('install', args, `AGENT is ${choices}. The default is dm.`);
  if (!given) return 0;
  const { agent = 'dm' } = given;
  const bundled = catalog.get(agent);
  if (!bundled && isName(agent)) throw new Error(`no agent "${agent}": choose ${choices}`);
  requireRoot('install');
  requirePcp();

  // Imported after the checks, because without PCP's libraries it fails with a less helpful message.
  const { install } = await import('../../install/install.js');
  await install(await (bundled?.() ?? (await import('../../install/catalog/custom-agent.js')).customAgent(agent)));
  return 0;
}
