import type { Agent } from '../pmda/index.js';

/** All that the installer knows of an agent. Paths are relative to the package unless said otherwise. */
export interface Installable {
  readonly agent: Agent;
  /** The module that pmcd starts. */
  readonly entry: string;
  readonly nodeFlags: readonly string[];
  /** Files for PCP's other tools: the place under $PCP_VAR_DIR/config, and the source. */
  readonly configFiles: Readonly<Record<string, string>>;
  /** Files for the user to edit, never overwritten: the place under $PCP_SYSCONF_DIR, and the source. */
  readonly userFiles?: Readonly<Record<string, string>>;
  /** Undoes what the agent did while it ran, and returns what the user should be told. */
  readonly afterRemoval?: () => Promise<string[]>;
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
      userFiles: { 'pcp-dmstats.conf': 'config/pcp-dmstats.conf' },
      afterRemoval: async () => (await import('../agents/dm/removal.js')).deleteKeptRegions(),
    }),
  ],
]);
