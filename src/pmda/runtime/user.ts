import { lchown, mkdir } from '../../system/fs.js';
import { dropRoot } from '../../system/privileges.js';

/** Drops root permanently, keeping write access to `folder`. */
export async function becomeUser(user: string, folder: string): Promise<void> {
  // Imported lazily, so that an agent that stays root does not load node:child_process.
  const { idsOf } = await import('../../system/user.js');
  const { uid, gid } = idsOf(user);
  // An ordinary user who runs the agent in dbpmda has no privileges to drop.
  if (process.getuid!() !== 0) return;
  await mkdir(folder, { recursive: true, mode: 0o755 });
  await lchown(folder, uid, gid);
  dropRoot({ uid, gid }, user);
}
