import { closeSync, readdirSync, readFileSync } from 'node:fs';

const O_CLOEXEC = 0o2000000;
let isDone = false;

/** Closes the descriptors inherited from pmcd's parent, which lack O_CLOEXEC and would leak to child processes. */
export function closeInheritedFiles(): void {
  if (isDone) return;
  isDone = true;
  for (const fd of readdirSync('/proc/self/fd').map(Number)) {
    try {
      const flags = /^flags:\s*(\d+)/m.exec(readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8'))![1]!;
      if (fd > 2 && (parseInt(flags, 8) & O_CLOEXEC) === 0) closeSync(fd);
    } catch {
      // It has been closed since it was listed.
    }
  }
}
