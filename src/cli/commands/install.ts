import { catalog } from '../../install/catalog/catalog.js';
import { requirePcp } from '../../pcp/installed.js';
import { agentArgument, isName } from '../agent-argument.js';
import { requireRoot } from '../require-root.js';

const KEEP = '  --keep  Count I/O and latency on every device: adds "keep *" to the dm agent\'s configuration';

export async function run(args: string[]): Promise<number> {
  const choices = `${[...catalog.keys()].join(', ')}, or the JavaScript file of an agent of your own`;
  const given = agentArgument(
    'install',
    args.filter((arg) => arg !== '--keep'),
    `AGENT is ${choices}. The default is dm.`,
    KEEP,
  );
  if (!given) return 0;
  const { agent = 'dm' } = given;
  const bundled = catalog.get(agent);
  if (!bundled && isName(agent)) throw new Error(`no agent "${agent}": choose ${choices}`);
  const keeps = args.includes('--keep');
  if (keeps && agent !== 'dm') throw new Error('--keep applies only to the dm agent');
  requireRoot('install');
  requirePcp();

  // Imported after the checks, because without PCP's libraries it fails with a less helpful message.
  const { install } = await import('../../install/install.js');
  const { hasRuleForAllDevices, keepAllRegions } = await import('../../install/keep-regions.js');
  // A mistake in the configuration must be found before anything changes.
  if (keeps) await hasRuleForAllDevices();
  await install(await (bundled?.() ?? (await import('../../install/catalog/custom-agent.js')).customAgent(agent)));
  if (keeps) await keepAllRegions();
  return 0;
}
