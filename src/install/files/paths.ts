import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { adminBinPath, logPath, pmcdConfPath, pmdasPath, pmnsPath, sysconfPath } from '../../pcp/paths.js';

/** The paths that Install and Remove use on this host. */
export interface InstallPaths {
  /** Shared by the installed agents, and deleted with the last of them. */
  readonly home: string;
  /** A link to the current copy of the package. */
  readonly program: string;
  /** Holds a folder for each agent; pmdaproc.sh requires it to be named pmdas. */
  readonly agents: string;
  readonly command: string;
  /** Where `pcp dmstats` looks for the command. */
  readonly commandLink: string;
  /** Puts the command on PATH. */
  readonly pathLink: string;
  readonly lock: string;
  readonly pmcdConf: string;
  /** The file that holds the whole name space. */
  readonly namespace: string;
  readonly userConfig: string;
  readonly logs: string;
}

export function installPaths(): InstallPaths {
  const home = pmdasPath('pcp-dmstats');
  return {
    home,
    program: join(home, 'program'),
    agents: join(home, 'pmdas'),
    command: join(home, 'pcp-dmstats'),
    commandLink: adminBinPath('pcp-dmstats'),
    pathLink: '/usr/local/bin/pcp-dmstats',
    lock: `${home}.lock`,
    pmcdConf: pmcdConfPath(),
    namespace: pmnsPath(),
    userConfig: sysconfPath(),
    logs: logPath('pmcd'),
  };
}

export function installedAgents({ agents }: InstallPaths): string[] {
  return existsSync(agents) ? readdirSync(agents) : [];
}
