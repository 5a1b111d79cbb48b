import { agent as dm } from '../../src/agents/dm/agent.js';
import { serve, type Agent } from '../../src/pmda/index.js';

/** The dm agent's metrics on a host with no device, no region and no LVM. */
export const agent: Agent = {
  name: dm.name,
  domain: dm.domain,
  families: dm.families.map((family) => ({ ...family, read: async () => [] })),
};

if (process.argv[1] === import.meta.filename) serve(agent);
