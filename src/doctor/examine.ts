import { checkAlive, checkInstalled, checkPmcd } from './agent-checks.js';
import { checkConfiguration, checkKernel, checkRegions } from './device-checks.js';
import type { Finding } from './finding.js';

/** A check is left out when one that it rests on has failed. Needs no root, and changes nothing. */
export async function examine(): Promise<Finding[]> {
  const findings = [await checkPmcd(), checkInstalled()];
  const isWell = (): boolean => findings.every(({ level }) => level === 'ok');
  if (isWell()) findings.push(await checkAlive());
  findings.push(checkKernel());
  if (isWell()) findings.push(...(await checkRegions()));
  return [...findings, await checkConfiguration()];
}
