import type { Agent } from '../pmda/index.js';

/** All that the installer knows of an agent. Paths are relative to the package unless said otherwise. */
export interface Installable {
  readonly agent: Agent;
  /** The module that pmcd starts. */
  readonly entry: string;
  readonly nodeFlags: readonly string[];
  /** Files for PCP's other tools: the place under $PCP_VAR_DIR/config, and the source. */
  readonly configFiles: Readonly<Record<string, string>>;
}

export const defaultAgent = 'dm';

export const catalog = new Map<string, () => Promise<Installable>>([
  [
    'dm',
    async () => ({
      agent: (await import('../agents/dm/agent.js')).agent,
      entry: 'dist/agents/dm/main.js',
      nodeFlags: ['--max-semi-space-size=2'],
      configFiles: { 'pmlogrewrite/pcp-dmstats-dm.conf': 'config/pmlogrewrite/dm.conf' },
    }),
  ],
]);
