import { join } from 'node:path';
import type { Agent, Description } from '../pmda/index.js';

/** All that the installer knows of an agent. Paths are relative to the package unless said otherwise. */
export interface Installable {
  readonly description: Description;
  /** The module that pmcd starts, given the installed program and the agent's folder. May put it there first. */
  readonly entry: (program: string, folder: string) => string;
  readonly nodeFlags?: readonly string[];
  /** Files for PCP's other tools: the place under $PCP_VAR_DIR/config, and the source. */
  readonly configFiles?: Readonly<Record<string, string>>;
  /** Files for the user to edit, never overwritten: the place under $PCP_SYSCONF_DIR, and the source. */
  readonly userFiles?: Readonly<Record<string, string>>;
  /** Undoes what the agent did while it ran, and returns what the user should be told. */
  readonly afterRemoval?: () => Promise<string[]>;
}

async function bundled({ agent }: { agent: Agent }): Promise<Installable> {
  const { describe } = await import('../pmda/index.js');
  return { description: describe(agent), entry: (program) => join(program, `dist/agents/${agent.name}/main.js`) };
}

export const defaultAgent = 'dm';

export const catalog = new Map<string, () => Promise<Installable>>([
  [
    'dm',
    async () => ({
      ...(await bundled(await import('../agents/dm/agent.js'))),
      nodeFlags: ['--max-semi-space-size=2'],
      configFiles: { 'pmlogrewrite/pcp-dmstats-dm.conf': 'config/pmlogrewrite/dm.conf' },
      userFiles: { 'pcp-dmstats.conf': 'config/pcp-dmstats.conf' },
      afterRemoval: async () => (await import('../agents/dm/removal.js')).deleteKeptRegions(),
    }),
  ],
]);
