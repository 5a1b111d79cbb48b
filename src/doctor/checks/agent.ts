import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { command, RESTART_AGENTS, withSudo } from '../../advice/commands.js';
import { installPaths } from '../../install/files/paths.js';
import { agentEntries, runsFrom } from '../../pcp/pmcd/conf.js';
import { ok, problem, type Finding } from '../finding.js';
import { installCommand } from './installation.js';
import { fetchNumbers } from '../../pcp/pminfo.js';

const DOMAIN = 129;

export async function checkPmcd(): Promise<Finding> {
  const { error } = await fetchNumbers('pmcd.pid');
  if (error === undefined) return ok('pmcd is running');
  return problem(`pmcd does not answer: ${error}`, withSudo(command('service pmcd restart')));
}

export function checkInstalled(): Finding {
  const { pmcdConf, agents } = installPaths();
  const entry = agentEntries(readFileSync(pmcdConf, 'utf8')).find(({ domain }) => domain === DOMAIN);
  if (!entry) return problem('the dm agent is not installed', installCommand('dm'));
  if (runsFrom(entry, join(agents, 'dm'))) return ok('the dm agent is installed');
  return problem(
    `pmcd runs another "${entry.name}" agent in domain ${DOMAIN}, not that of pcp-dmstats`,
    installCommand('dm'),
  );
}

export async function checkAlive(): Promise<Finding> {
  const { error } = await fetchNumbers('dmstats.control.debug');
  if (error === undefined) return ok('the dm agent answers');
  if (error.includes('Unknown metric name'))
    return problem("pmcd's name space lacks the agent's metrics", installCommand('dm'));
  const log = join(installPaths().logs, 'dm.log');
  return problem(`the dm agent is dead or stuck (${error}); its log is ${log}`, RESTART_AGENTS);
}
