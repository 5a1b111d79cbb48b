import { chmodSync, lchownSync, lstatSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { UserIds } from '../../../system/user.js';

const ROOT: UserIds = { uid: 0, gid: 0 };

/** Makes the agent's user the owner of the state files, and root the owner of their folder. */
export function chownStateFiles(folder: string, { uid, gid }: UserIds = ROOT): void {
  const before = lstatSync(folder, { throwIfNoEntry: false });
  if (!before?.isDirectory() || (before.uid === 0 && uid === 0)) return;
  // The folder comes first, so that its previous owner cannot replace a file during the loop.
  lchownSync(folder, ROOT.uid, ROOT.gid);
  chmodSync(folder, 0o755);
  for (const path of readdirSync(folder).map((name) => join(folder, name))) {
    const stats = lstatSync(path);
    // The previous owner may have left links that would make root write to, or chown, other files.
    const isUnsafe = before.uid !== 0 && (!stats.isFile() || (stats.nlink > 1 && stats.uid !== before.uid));
    if (isUnsafe) rmSync(path, { recursive: true });
    else if (stats.uid !== uid) lchownSync(path, uid, gid);
  }
}
