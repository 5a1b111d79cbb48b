import { join } from 'node:path';
import { setting } from './setting.js';

// Where PCP keeps its files on this host.

function below(variable: string, folder = ''): (...parts: string[]) => string {
  return (...parts) => join(setting(variable), folder, ...parts);
}

export const binPath = below('PCP_BIN_DIR');
export const adminBinPath = below('PCP_BINADM_DIR');
export const shellLibraryPath = below('PCP_SHARE_DIR', 'lib');
export const pmdasPath = below('PCP_PMDAS_DIR');
/** For files that the administrator edits. */
export const sysconfPath = below('PCP_SYSCONF_DIR');
/** For the state of agents, and the rules that pmlogconf, pmieconf and pmlogrewrite read. */
export const varConfigPath = below('PCP_VAR_DIR', 'config');
export const logPath = below('PCP_LOG_DIR');
export const tmpPath = below('PCP_TMP_DIR');

export const pmcdConfPath = (): string => setting('PCP_PMCDCONF_PATH');
export const pmcdPidPath = (): string => join(setting('PCP_RUN_DIR'), 'pmcd.pid');
export const pmnsPath = (): string => join(setting('PCP_VAR_DIR'), 'pmns/root');
