import { lchown, mkdir } from 'node:fs/promises';
import { idsOf } from '../system/user.js';

/** Gives up root for good, keeping the right to write in `folder`. */
export async function becomeUser(user: string, folder: string): Promise<void> {
  const { uid, gid } = idsOf(user);
  // Someone who tries the agent in dbpmda has no rights to give up.
  if (process.getuid!() !== 0) return;
  await mkdir(folder, { recursive: true, mode: 0o755 });
  await lchown(folder, uid, gid);
  (process as unknown as { initgroups(user: string, group: number): void }).initgroups(user, gid);
  process.setgid!(gid);
  process.setuid!(uid);
}
