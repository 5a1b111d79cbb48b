import { catalog } from '../install/catalog.js';
import { requirePcp, requireRoot } from '../install/prerequisites.js';
import { agentArgument, isName } from './agent-argument.js';

export async function run(args: string[]): Promise<number> {
  const choices = `${[...catalog.keys()].join(', ')}, or the JavaScript file of an agent of your own`;
  const given = agentArgument('install', args, `AGENT is ${choices}. The default is dm.`);
  if (!given) return 0;
  const { agent = 'dm' } = given;
  const bundled = catalog.get(agent);
  if (!bundled && isName(agent)) throw new Error(`no agent "${agent}": choose ${choices}`);
  requireRoot('install');
  requirePcp();

  // Only now: this loads PCP's libraries, and the loader's complaint would not say what to do.
  const { install } = await import('../install/install.js');
  await install(await (bundled?.() ?? (await import('../install/authored.js')).authored(agent)));
  return 0;
}
