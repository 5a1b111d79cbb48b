import { execFileSync } from 'node:child_process';

/** Runs a program on the host and returns its output. Throws with its standard error if it fails. */
export function hostCommand(program: string, args: readonly string[], cwd?: string): string {
  // An ordinary user's PATH lacks depmod and modprobe.
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin`, LC_ALL: 'C' };
  return execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
}
