import { family, gauge, log, PcpError, type Agent } from '../../pmda/index.js';
import { Registry } from './registry.js';

const registry = new Registry(['nsources', 'debug']);

const own = family({
  metrics: {
    'json.nsources': gauge(0, 'none', 'Sources that are being served', () => registry.size, {
      type: 'i64',
      details: 'Folders whose metadata.json was accepted. The log tells why any other was not.',
    }),
    'json.debug': gauge(1, 'none', 'Whether debug logging is on', () => Number(log.debugging), {
      type: 'i64',
      details: "Store 1 with pmstore to have each reading written to the agent's log, and 0 to stop that.",
      store: (value) => {
        if (value !== 0n && value !== 1n) throw new PcpError('PM_ERR_BADSTORE', 'debug is 0 or 1');
        log.debugging = value === 1n;
      },
    }),
  },
});

export const agent: Agent = {
  name: 'json',
  domain: 137,
  families: [own],
  changing: { root: 'json', families: ({ looksUpNames }) => registry.families(looksUpNames) },
};
