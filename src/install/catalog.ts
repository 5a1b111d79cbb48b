import { join } from 'node:path';
import type { Agent, Description } from '../pmda/index.js';

/** All that the installer knows of an agent. Paths are relative to the package unless said otherwise. */
export interface Installable {
  readonly description: Description;
  /** The module that pmcd starts, given the installed program and the agent's folder. May put it there first. */
  readonly entry: (program: string, folder: string) => string;
  readonly nodeFlags?: readonly string[];
  /** Files for PCP's other tools: the folder that gets them, and a file or a folder of files. */
  readonly supportFiles?: readonly (readonly [place: string, source: string])[];
  /** Files for the user to edit, never overwritten: the place under $PCP_SYSCONF_DIR, and the source. */
  readonly userFiles?: Readonly<Record<string, string>>;
  /** Undoes what the agent did while it ran, and returns what the user should be told. */
  readonly afterRemoval?: () => Promise<string[]>;
}

const MAN_PAGES = '/usr/local/share/man/man1';

async function bundled(
  { agent }: { agent: Agent },
  supportFiles: Installable['supportFiles'] = [],
): Promise<Installable> {
  const { describe } = await import('../pmda/index.js');
  return {
    description: describe(agent),
    entry: (program) => join(program, `dist/agents/${agent.name}/main.js`),
    supportFiles: [
      ...supportFiles,
      [MAN_PAGES, 'docs/man/pcp-dmstats.1'],
      [MAN_PAGES, `docs/man/pcp-dmstats-${agent.name}.1`],
    ],
  };
}

export const catalog = new Map<string, () => Promise<Installable>>([
  [
    'dm',
    async () => ({
      ...(await bundled(await import('../agents/dm/agent.js'), [
        ['$PCP_VAR_DIR/config/pmlogrewrite', 'config/pmlogrewrite'],
        ['$PCP_VAR_DIR/config/pmlogconf/pcp-dmstats', 'config/pmlogconf'],
        ['$PCP_VAR_DIR/config/pmieconf/dmstats', 'config/pmieconf'],
        ['$PCP_SYSCONF_DIR/pmrep', 'config/pmrep'],
      ])),
      nodeFlags: ['--max-semi-space-size=2'],
      userFiles: { 'pcp-dmstats.conf': 'config/pcp-dmstats.conf' },
      afterRemoval: async () => (await import('../agents/dm/removal.js')).deleteKeptRegions(),
    }),
  ],
  [
    'json',
    async () => ({
      ...(await bundled(await import('../agents/json/agent.js'))),
      userFiles: { 'json/config.json': 'config/json/config.json' },
    }),
  ],
  [
    'openmetrics',
    async () => ({
      ...(await bundled(await import('../agents/openmetrics/agent.js'))),
      // The host's own trust store, and not the one built into Node.
      nodeFlags: ['--use-openssl-ca'],
    }),
  ],
]);
