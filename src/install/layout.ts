import { join } from 'node:path';
import { setting } from '../pmda/index.js';

/** Where things go on this host. */
export interface Layout {
  /** Ours alone; shared by the installed agents, and gone with the last. */
  readonly home: string;
  /** A link to the current copy of the package. */
  readonly program: string;
  /** Holds a folder for each agent. pmdaproc.sh insists on this name. */
  readonly agents: string;
  readonly command: string;
  /** Where `pcp dmstats` looks for the command. */
  readonly commandLink: string;
  readonly lock: string;
  readonly pmcdConf: string;
  /** The file that holds the whole name space. */
  readonly namespace: string;
  readonly userConfig: string;
  readonly logs: string;
}

export function hostLayout(): Layout {
  const home = join(setting('PCP_PMDAS_DIR'), 'pcp-dmstats');
  return {
    home,
    program: join(home, 'program'),
    agents: join(home, 'pmdas'),
    command: join(home, 'pcp-dmstats'),
    commandLink: join(setting('PCP_BINADM_DIR'), 'pcp-dmstats'),
    lock: `${home}.lock`,
    pmcdConf: setting('PCP_PMCDCONF_PATH'),
    namespace: join(setting('PCP_VAR_DIR'), 'pmns', 'root'),
    userConfig: setting('PCP_SYSCONF_DIR'),
    logs: join(setting('PCP_LOG_DIR'), 'pmcd'),
  };
}
