import { execFileSync } from 'node:child_process';
import { lchown, mkdir } from 'node:fs/promises';

function idOf(user: string, flag: '-u' | '-g'): number {
  try {
    return Number(execFileSync('/usr/bin/id', [flag, '--', user], { encoding: 'utf8', stdio: 'pipe' }));
  } catch {
    throw new Error(`the agent is to run as "${user}", but there is no such user`);
  }
}

/** Gives up root for good, keeping the right to write in `folder`. */
export async function becomeUser(user: string, folder: string): Promise<void> {
  const [uid, gid] = [idOf(user, '-u'), idOf(user, '-g')];
  // Someone who tries the agent in dbpmda has no rights to give up.
  if (process.getuid!() !== 0) return;
  await mkdir(folder, { recursive: true, mode: 0o755 });
  await lchown(folder, uid, gid);
  (process as unknown as { initgroups(user: string, group: number): void }).initgroups(user, gid);
  process.setgid!(gid);
  process.setuid!(uid);
}
