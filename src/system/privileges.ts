import { readdirSync, readFileSync } from 'node:fs';
import { nativeProcess } from '../native/process.js';
import type { UserIds } from './user.js';

function threadName(id: string): string {
  try {
    return readFileSync(`/proc/self/task/${id}/comm`, 'utf8');
  } catch (error) {
    // The thread has ended since it was listed.
    if (['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code!)) return '';
    throw error;
  }
}

/**
 * Gives up root for good, with the other groups of `groupsOf`, or none. Node's own calls refuse wherever io_uring might
 * keep root's rights (CVE-2024-22017), which on Debian 13 is always. This refuses where its polling thread does exist.
 */
export function dropRoot({ uid, gid }: UserIds, groupsOf?: string): void {
  if (readdirSync('/proc/self/task').some((id) => threadName(id).startsWith('iou-sqp'))) {
    throw new Error('cannot give up root, which a thread of io_uring would keep: run node with UV_USE_IO_URING=0');
  }
  nativeProcess.setUser(uid, gid, groupsOf);
}
