import { existsSync, lstatSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';

/** Does the work unless another installer is at it. The lock is a link, which gets its holder's id as it is made. */
export async function exclusively(lock: string, work: () => Promise<void>): Promise<void> {
  if (lstatSync(lock, { throwIfNoEntry: false })) {
    const holder = readlinkSync(lock);
    if (holder !== String(process.pid) && existsSync(`/proc/${holder}`)) {
      throw new Error(`process ${holder} is installing or removing an agent: wait for it, or else delete ${lock}`);
    }
    rmSync(lock);
  }
  symlinkSync(String(process.pid), lock);
  try {
    await work();
  } finally {
    rmSync(lock, { force: true });
  }
}
