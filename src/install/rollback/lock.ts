import { lstatSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { runningProcess } from '../../system/process.js';

/** Throws if another installer holds the lock, which is a symlink so that it is created with its holder's id in one step. */
export async function withLock(lock: string, work: () => Promise<void>): Promise<void> {
  const self = String(process.pid);
  if (lstatSync(lock, { throwIfNoEntry: false })) {
    const [holder = '', since] = readlinkSync(lock).split('@');
    const start = runningProcess(Number(holder))?.startTicks;
    if (holder !== self && start !== undefined && start === (since ?? start)) {
      throw new Error(`process ${holder} is installing or removing an agent: wait for it, or else delete ${lock}`);
    }
    rmSync(lock);
  }
  symlinkSync(`${self}@${runningProcess(process.pid)?.startTicks ?? ''}`, lock);
  try {
    await work();
  } finally {
    rmSync(lock, { force: true });
  }
}
