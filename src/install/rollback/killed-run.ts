import { existsSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { InstallPaths } from '../files/paths.js';
import { isTruncated } from '../../pcp/pmcd/conf.js';
import { reloadPmcd } from '../../pcp/pmcd/control.js';
import { unlockNamespace } from '../../pcp/pmns/edit.js';
import { runningProcess } from '../../system/process.js';
import { replaceFile } from './snapshot.js';

/** Programs that may be changing pmcd.conf or the name space; those that we start outlive a killed installer. */
const EDITORS = /^(register|pmnsadd|pmnsdel|(un)?lockpmns|Install|Remove|Rebuild)$/;
const TIMEOUT_MS = 90_000;
const POLL_MS = 100;

/** The backup exists only while a run is changing pmcd, so finding one means that a run was killed. */
export function confBackupPath({ home }: InstallPaths): string {
  return `${home}.pmcd.conf`;
}

/** Skips our ancestors, because the installer is itself run by a script named Install or Remove. */
function runningEditor(): number | undefined {
  const ancestors: number[] = [];
  for (let pid: number | undefined = process.pid; pid; pid = runningProcess(pid)?.parentPid) ancestors.push(pid);
  return readdirSync('/proc')
    .map(Number)
    .find((pid) => !ancestors.includes(pid) && EDITORS.test(runningProcess(pid)?.name ?? ''));
}

/** Repairs the name space lock and pmcd.conf after a killed Install or Remove. Call it with the lock held. */
export async function recoverFromKilledRun(paths: InstallPaths): Promise<void> {
  const saved = confBackupPath(paths);
  if (!existsSync(saved)) return;
  console.log('An earlier Install or Remove did not finish. Clearing up after it ...');
  const deadline = performance.now() + TIMEOUT_MS;
  for (let pid; (pid = runningEditor()); await sleep(POLL_MS)) {
    if (performance.now() > deadline) {
      throw new Error(`process ${pid} may still be changing pmcd's agents: wait for it or end it, and try again`);
    }
  }
  unlockNamespace(paths.namespace);
  const conf = readFileSync(saved, 'utf8');
  if (isTruncated(readFileSync(paths.pmcdConf, 'utf8'), conf)) {
    console.log(`${paths.pmcdConf} was left half written, and is put back as it was.`);
    replaceFile(realpathSync(paths.pmcdConf), conf);
  }
  await reloadPmcd();
  rmSync(saved);
}
