import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { runningProcess } from '../../system/process.js';
import { logPath, pmcdPidPath } from '../paths.js';
import { pminfo } from '../pminfo.js';

const RELOAD_TIMEOUT_MS = 20_000;
const POLL_MS = 100;
const PMDAROOT_DOMAIN = 1;

async function pmcdState(): Promise<{ pid: number; reloads: number } | undefined> {
  const { output } = await pminfo('-f', 'pmcd.pid', 'pmcd.sighups');
  const [pid, reloads] = [...output.matchAll(/^\s+value (\d+)$/gm)].map(([, value]) => Number(value));
  return pid && reloads !== undefined ? { pid, reloads } : undefined;
}

export async function isPmcdRunning(): Promise<boolean> {
  return (await pmcdState()) !== undefined;
}

/** An agent that pmcd does not list counts as dead. */
export async function agentStatus(domain: number): Promise<'ready' | 'not ready' | 'dead'> {
  const { output } = await pminfo('-f', 'pmcd.agent.status');
  const status = new RegExp(`inst \\[${domain} or .*\\] value (\\d+)`).exec(output)?.[1];
  return status === '0' ? 'ready' : status === '1' ? 'not ready' : 'dead';
}

/** pmcd gives up root once it has started, so it can start a root agent later only through pmdaroot. */
export async function startsAgentsAsRoot(): Promise<boolean> {
  // pmcd notices that an agent has died only when it sends it a request.
  await pminfo('-d', `${PMDAROOT_DOMAIN}.0.0`);
  if ((await agentStatus(PMDAROOT_DOMAIN)) === 'ready') return true;
  const status = `/proc/${(await pmcdState())?.pid}/status`;
  return existsSync(status) && /^Uid:\s+0\s/m.test(readFileSync(status, 'utf8'));
}

/** A pmcd that has read a truncated pmcd.conf may lack the agent that serves pmcd.pid. */
function pidFromFile(): number | undefined {
  try {
    const pid = Number(readFileSync(pmcdPidPath(), 'utf8'));
    return runningProcess(pid)?.name === 'pmcd' ? pid : undefined;
  } catch {
    return undefined;
  }
}

/** Makes a running pmcd read pmcd.conf and the name space again, and waits until it has. */
export async function reloadPmcd(): Promise<void> {
  const before = await pmcdState();
  const pid = before?.pid ?? pidFromFile();
  if (pid === undefined) return;
  process.kill(pid, 'SIGHUP');
  for (const deadline = Date.now() + RELOAD_TIMEOUT_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    if (((await pmcdState())?.reloads ?? -1) > (before?.reloads ?? -1)) return;
  }
  throw new Error('pmcd did not read its configuration again: restart it');
}

/** Filtered, because each reload also logs the table of agents and the access rules. */
export function pmcdLogErrors(): string[] {
  const log = logPath('pmcd/pmcd.log');
  const lines = existsSync(log) ? readFileSync(log, 'utf8').split('\n') : [];
  return lines.filter((line) => /error|warning|cleanup|timeout|pmcd:/i.test(line));
}
