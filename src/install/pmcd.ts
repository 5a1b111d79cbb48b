import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { setting } from '../pmda/index.js';
import type { Subtree } from './pmns.js';
import { attempt, type Outcome } from './tool.js';

const patienceMs = 20_000;
const pollMs = 100;
const starts = 3;
const PMDAROOT_DOMAIN = 1;

function pminfo(...args: string[]): Promise<Outcome> {
  return attempt(join(setting('PCP_BIN_DIR'), 'pminfo'), args);
}

async function state(): Promise<{ pid: number; reloads: number } | undefined> {
  const { output } = await pminfo('-f', 'pmcd.pid', 'pmcd.sighups');
  const [pid, reloads] = [...output.matchAll(/^\s+value (\d+)$/gm)].map(([, value]) => Number(value));
  return pid && reloads !== undefined ? { pid, reloads } : undefined;
}

export async function pmcdRuns(): Promise<boolean> {
  return (await state()) !== undefined;
}

async function statusOf(domain: number): Promise<string | undefined> {
  const { output } = await pminfo('-f', 'pmcd.agent.status');
  return new RegExp(`inst \\[${domain} or .*\\] value (\\d+)`).exec(output)?.[1];
}

/** pmcd gives up root once it has started. An agent that it starts later is root only by way of pmdaroot. */
export async function startsAgentsAsRoot(): Promise<boolean> {
  // pmcd notices that an agent has died only when it asks it something.
  await pminfo('-d', `${PMDAROOT_DOMAIN}.0.0`);
  if ((await statusOf(PMDAROOT_DOMAIN)) === '0') return true;
  const status = `/proc/${(await state())?.pid}/status`;
  return existsSync(status) && /^Uid:\s+0\s/m.test(readFileSync(status, 'utf8'));
}

/** Has pmcd, if it runs, read pmcd.conf and the name space again, and waits until it has. */
export async function reloadPmcd(): Promise<void> {
  const before = await state();
  if (!before) return;
  process.kill(before.pid, 'SIGHUP');
  for (const deadline = Date.now() + patienceMs; Date.now() < deadline; await sleep(pollMs)) {
    if (((await state())?.reloads ?? 0) > before.reloads) return;
  }
  throw new Error('pmcd did not read its configuration again: restart it');
}

/** Whether the agent describes its metrics through pmcd. Values are not asked for: a host may rightly have none. */
async function describes(domain: number, subtrees: readonly Subtree[]): Promise<boolean> {
  // A root whose names change at run time may have none yet.
  const mayBeEmpty = subtrees.some(({ pmid }) => pmid !== undefined);
  for (const deadline = Date.now() + patienceMs; Date.now() < deadline; await sleep(pollMs)) {
    const described = await pminfo('-d', ...subtrees.map(({ root }) => root));
    if (described.output.includes('No PMCD agent')) return false;
    const status = await statusOf(domain);
    if (status === '0' && (mayBeEmpty || (described.ok && !described.output.includes('pmLookupDesc')))) return true;
    // 1 is "not ready yet"; anything else is an agent that pmcd has given up.
    if (status !== '0' && status !== '1') return false;
  }
  return false;
}

/** On a busy host node can miss pmcd's few seconds for a new agent. A reload starts such an agent again. */
export async function agentAnswers(domain: number, subtrees: readonly Subtree[]): Promise<boolean> {
  for (let start = 1; !(await describes(domain, subtrees)); start++) {
    console.warn(`The agent did not answer (try ${start} of ${starts}). pmcd.log ends:\n${logTail()}`);
    if (start === starts) return false;
    await reloadPmcd();
  }
  return true;
}

function logTail(): string {
  const log = join(setting('PCP_LOG_DIR'), 'pmcd', 'pmcd.log');
  const lines = existsSync(log) ? readFileSync(log, 'utf8').split('\n') : [];
  // Each reload also logs the table of agents and the access rules, which would bury the cause.
  const complaints = lines.filter((line) => /error|warning|cleanup|timeout|pmcd:/i.test(line));
  return complaints
    .slice(-4)
    .map((line) => `  ${line}`)
    .join('\n');
}
