import { spawn } from 'node:child_process';
import { collect } from './file.js';
import { closeInheritedFiles } from './inherited.js';
import type { UserIds } from './user.js';

const MAX_COMPLAINT = 200;

export interface CommandLimits {
  readonly timeoutMs: number;
  readonly maxBytes: number;
  readonly cwd?: string;
  /** By default the caller's own. The command has no other groups. */
  readonly user?: UserIds;
}

/** A program's output. Throws if it fails or passes a limit, and then kills it and all in its process group. */
export async function outputOf(program: string, args: readonly string[], limits: CommandLimits): Promise<Buffer> {
  const { timeoutMs, maxBytes, cwd = '/', user } = limits;
  closeInheritedFiles();
  const child = spawn(program, args, { cwd, ...user, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  let timer: NodeJS.Timeout | undefined;
  let complaint = '';
  const ending = new Promise<void>((resolve, reject) => {
    timer = setTimeout(() => reject(new Error(`it did not end in ${Math.round(timeoutMs)} ms`)), timeoutMs);
    child.on('error', reject).on('close', (status, signal) => {
      const how = signal ? `it was killed by ${signal}` : `it exited with ${status}`;
      if (status === 0) resolve();
      else reject(new Error(complaint.trim() ? `${how}: ${complaint.trim()}` : how));
    });
  });
  try {
    // Without a process there may be no streams, and `ending` has the cause.
    if (child.pid === undefined) await ending;
    child.stderr.on(
      'data',
      (text: Buffer) => (complaint += text.toString('utf8', 0, Math.max(0, MAX_COMPLAINT - complaint.length))),
    );
    return (await Promise.all([collect(child.stdout, maxBytes), ending]))[0];
  } catch (error) {
    killGroup(child.pid);
    child.stdout?.destroy();
    child.stderr?.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

function killGroup(leader: number | undefined): void {
  try {
    if (leader !== undefined) process.kill(-leader, 'SIGKILL');
  } catch {
    // All of it has already ended.
  }
}
