import { join } from 'node:path';
import { FAVOUR_MEMORY } from '../../agents/dm/v8-flags.js';
import type { Agent, Description } from '../../pmda/index.js';
import { savedJsonConfigInUse } from '../../pcp/json-config.js';
import { flagsIfAccepted } from '../files/node-flags.js';
import { isPackaged, PACKAGED_COMMAND } from '../files/system-package.js';
import type { Inheritance, Predecessor } from './inheritance.js';

/** All that the installer knows of an agent. Paths are relative to the package unless said otherwise. */
export interface Installable {
  readonly description: Description;
  /** Returns the module that pmcd starts; for a custom agent, it first copies the module into the agent's folder. */
  readonly entry: (program: string, folder: string) => string;
  readonly isCustom?: true;
  readonly nodeFlags?: readonly string[];
  /** Files for PCP's other tools: the folder that gets them, and a file or a folder of files. */
  readonly supportFiles?: readonly (readonly [place: string, source: string])[];
  /** Files for the user to edit, never overwritten: the place under $PCP_SYSCONF_DIR, and the source. */
  readonly userFiles?: Readonly<Record<string, string>>;
  /** For an agent that takes options: those that it is to run with, and what it is with them. */
  readonly inherit?: (predecessor: Predecessor) => Inheritance;
  /** Undoes what the agent did while it ran, and returns what the user should be told. */
  readonly afterRemoval?: () => Promise<string[]>;
}

const MAN_PAGES = '/usr/local/share/man/man1';
const COMPLETIONS = '/usr/local/share/bash-completion/completions';

async function bundled(
  { agent }: { agent: Agent },
  supportFiles: Installable['supportFiles'] = [],
): Promise<Installable> {
  const { describe } = await import('../../pmda/index.js');
  const manualAndCompletion = [
    [MAN_PAGES, 'docs/man/pcp-dmstats.1'],
    [MAN_PAGES, `docs/man/pcp-dmstats-${agent.name}.1`],
    [COMPLETIONS, 'config/completion'],
  ] as const;
  return {
    description: describe(agent),
    entry: (program) => join(program, `dist/agents/${agent.name}/main.js`),
    // A system package has its own man pages and completion, which copies in /usr/local would hide.
    supportFiles: isPackaged(PACKAGED_COMMAND) ? supportFiles : [...supportFiles, ...manualAndCompletion],
  };
}

export const catalog = new Map<string, () => Promise<Installable>>([
  [
    'dm',
    async () => ({
      ...(await bundled(await import('../../agents/dm/agent.js'), [
        ['$PCP_VAR_DIR/config/pmlogrewrite', 'config/pmlogrewrite'],
        ['$PCP_VAR_DIR/config/pmlogconf/pcp-dmstats', 'config/pmlogconf'],
        ['$PCP_VAR_DIR/config/pmieconf/dmstats', 'config/pmieconf'],
        ['$PCP_SYSCONF_DIR/pmrep', 'config/pmrep'],
      ])),
      entry: (program) => join(program, 'dist/bundles/dm.cjs'),
      get nodeFlags() {
        return ['--max-semi-space-size=1', ...flagsIfAccepted(FAVOUR_MEMORY)];
      },
      userFiles: { 'pcp-dmstats.conf': 'config/pcp-dmstats.conf' },
      afterRemoval: async () => (await import('../../agents/dm/keep/removal.js')).deleteKeptRegions(),
    }),
  ],
  [
    'json',
    async () => ({
      ...(await bundled(await import('../../agents/json/agent.js'))),
      // A new default file would hide the sources that the saved one lists.
      userFiles: savedJsonConfigInUse() ? undefined : { 'json/config.json': 'config/json/config.json' },
    }),
  ],
  [
    'openmetrics',
    async () => ({
      ...(await bundled(await import('../../agents/openmetrics/agent.js'))),
      // The host's own trust store, and not the one built into Node.
      nodeFlags: ['--use-openssl-ca'],
      inherit: (await import('../swap/openmetrics-options.js')).inheritOptions,
    }),
  ],
]);
