import { debugMetric, family, gauge, type Agent } from '../../pmda/index.js';
import { SourceRegistry } from './discovery/registry.js';
import { DOMAIN, REDECLARED_CLUSTERS } from './numbering/numbering.js';

const registry = new SourceRegistry(['nsources', 'debug']);

const own = family({
  metrics: {
    'json.nsources': gauge(0, 'none', 'Sources that are being served', () => registry.size, {
      type: 'i64',
      details: 'Folders whose metadata.json was accepted. The log tells why any other was not.',
    }),
    'json.debug': debugMetric(1, { type: 'i64' }),
  },
});

export const agent: Agent = {
  name: 'json',
  domain: DOMAIN,
  families: [own],
  changing: { root: 'json', families: (request) => registry.families(request), spareClusters: REDECLARED_CLUSTERS },
};
