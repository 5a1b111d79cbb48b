import { collect } from './file.js';
import { closeInheritedFiles } from './inherited-files.js';
import type { UserIds } from './user.js';

const MAX_STDERR = 200;

export interface CommandLimits {
  readonly timeoutMs: number;
  readonly maxBytes: number;
  readonly cwd?: string;
  /** By default the caller's own. The command has no other groups. */
  readonly user?: UserIds;
  /** By default the caller's own. */
  readonly env?: NodeJS.ProcessEnv;
  /** Whether the program closes the files that it inherits. If not, we close all of ours that it would inherit. */
  readonly closesStrayFiles?: boolean;
  /** Called once the process is gone. One that was killed while it waited for a disk can outlast its command. */
  readonly onGone?: () => void;
}

export interface Outcome {
  readonly output: Buffer;
  /** The exit status or signal with the start of standard error; undefined if it exited with 0. */
  readonly failure: string | undefined;
  /** The same without standard error, which may hold a secret. */
  readonly ending: string | undefined;
}

/** A program's output. Throws if it fails or passes a limit, and then kills it and all in its process group. */
export async function outputOf(program: string, args: readonly string[], limits: CommandLimits): Promise<Buffer> {
  const { output, failure } = await outcomeOf(program, args, limits);
  if (failure !== undefined) throw new Error(failure);
  return output;
}

/** As `outputOf`, but a program that fails keeps its output. */
export async function outcomeOf(program: string, args: readonly string[], limits: CommandLimits): Promise<Outcome> {
  const { timeoutMs, maxBytes, cwd = '/', user, env, onGone } = limits;
  // Imported lazily, because it costs a megabyte, and most fetches start no program.
  const { spawn } = await import('node:child_process');
  if (!limits.closesStrayFiles) closeInheritedFiles();
  const child = spawn(program, args, { cwd, env, ...user, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  if (onGone) child.on('exit', onGone).on('error', onGone);
  let timer: NodeJS.Timeout | undefined;
  let stderr = '';
  const exit = new Promise<string | undefined>((resolve, reject) => {
    timer = setTimeout(() => reject(new Error(`it did not end in ${Math.round(timeoutMs)} ms`)), timeoutMs);
    child.on('error', reject).on('close', (status, signal) => {
      resolve(status === 0 ? undefined : signal ? `it was killed by ${signal}` : `it exited with ${status}`);
    });
  });
  try {
    // Without a process there may be no streams, and `exit` has the cause.
    if (child.pid === undefined) await exit;
    child.stderr.on(
      'data',
      (text: Buffer) => (stderr += text.toString('utf8', 0, Math.max(0, MAX_STDERR - stderr.length))),
    );
    const [output, ending] = await Promise.all([collect(child.stdout, maxBytes), exit]);
    if (ending !== undefined) killGroup(child.pid);
    return { output, ending, failure: ending && stderr.trim() ? `${ending}: ${stderr.trim()}` : ending };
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
    // The whole group has already exited.
  }
}
