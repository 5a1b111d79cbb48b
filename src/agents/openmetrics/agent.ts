import { stateFolderOf } from '../../pcp/setting.js';
import { log, type Agent } from '../../pmda/index.js';
import { idsOf } from '../../system/user.js';
import { agentNameOf, parseOptions, type Options } from './config/options.js';
import { controlFamilies } from './control.js';
import { GaugeRules } from './metrics/gauge-rules.js';
import { chownStateFiles } from './numbering/file-ownership.js';
import { SPARE_CLUSTERS } from './numbering/numbering.js';
import { SourceRegistry } from './sources/registry.js';

// Without -u the agent stays root, because existing scripts written for PCP 6.0's agent may need that.
export function agentWith(options: Options): Agent {
  const { domain, root, user } = options;
  const sources = new SourceRegistry(options);
  const rules = new GaugeRules(agentNameOf(domain));
  return {
    name: agentNameOf(domain),
    domain,
    ...(user !== undefined && user !== 'root' && { user }),
    families: controlFamilies(root, () => sources.allStats()),
    changing: {
      root,
      families: (request) => sources.families(request),
      spareClusters: SPARE_CLUSTERS,
      onRedeclared: (name, message) => sources.reportRedeclared(name, message),
      _onCorrected: (names) => rules.add(names),
    },
  };
}

export const agent: Agent = agentWith(parseOptions([]));

/** Creates the agent and does the setup that needs root. */
export function prepare(options: Options): Agent {
  const prepared = agentWith(options);
  if (options.describes) return prepared;
  log.debugging = options.isDebugging;
  if (process.getuid!() === 0) {
    const ids = prepared.user === undefined ? undefined : idsOf(prepared.user);
    chownStateFiles(stateFolderOf(prepared.name), ids);
    if (ids) new GaugeRules(prepared.name).openTo(ids);
    log.info(`sources are read, and scripts run, as the user ${prepared.user ?? 'root'}`);
  }
  return prepared;
}
