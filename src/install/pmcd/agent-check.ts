import { setTimeout as sleep } from 'node:timers/promises';
import { agentStatus, pmcdLogErrors, reloadPmcd } from '../../pcp/pmcd/control.js';
import { pminfo } from '../../pcp/pminfo.js';
import type { Subtree } from '../../pcp/pmns/text.js';

const TIMEOUT_MS = 20_000;
const POLL_MS = 100;
const MAX_STARTS = 3;
const LOG_LINES = 4;

/** Asks for descriptors and not values, because a healthy host may have no values. */
async function describesMetrics(domain: number, subtrees: readonly Subtree[]): Promise<boolean> {
  // A dynamic root may have no names yet.
  const mayBeEmpty = subtrees.some(({ pmid }) => pmid !== undefined);
  for (const deadline = Date.now() + TIMEOUT_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    const { ok, output } = await pminfo('-d', ...subtrees.map(({ root }) => root));
    if (output.includes('No PMCD agent')) return false;
    const status = await agentStatus(domain);
    if (status === 'dead') return false;
    if (status === 'ready' && (mayBeEmpty || (ok && !output.includes('pmLookupDesc')))) return true;
  }
  return false;
}

/** Retries with a reload, because on a busy host Node can take longer to start than pmcd waits. */
export async function agentAnswers(domain: number, subtrees: readonly Subtree[]): Promise<boolean> {
  for (let start = 1; !(await describesMetrics(domain, subtrees)); start++) {
    const errors = pmcdLogErrors().map((line) => `  ${line}`);
    const tail = errors.slice(-LOG_LINES).join('\n');
    console.warn(`The agent did not answer (try ${start} of ${MAX_STARTS}). pmcd.log ends:\n${tail}`);
    if (start === MAX_STARTS) return false;
    await reloadPmcd();
  }
  return true;
}
