import { checkAlive, checkInstalled, checkPmcd } from './checks/agent.js';
import { checkConfiguration, checkKernel, checkRegions } from './checks/devices.js';
import type { Finding } from './finding.js';
import { checkInstallation, checkOtherAgents } from './checks/installation.js';
import { checkRequestBased } from './checks/request-based.js';

/** A check is skipped when one that it depends on has failed. Needs no root, and changes nothing. */
export async function runChecks(): Promise<Finding[]> {
  const pmcd = await checkPmcd();
  const findings = [pmcd, checkInstalled()];
  const hasNoProblem = (): boolean => findings.every(({ level }) => level !== 'problem');
  if (hasNoProblem()) findings.push(...(await checkInstallation('dm')));
  if (hasNoProblem()) findings.push(await checkAlive());
  findings.push(checkKernel());
  if (hasNoProblem()) findings.push(...(await checkRegions()), ...(await checkRequestBased()));
  findings.push(await checkConfiguration());
  return pmcd.level === 'ok' ? [...findings, ...(await checkOtherAgents())] : findings;
}
