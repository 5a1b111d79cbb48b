import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { median } from './table.js';

export const CLI = join(import.meta.dirname, '../dist/cli/main.js');

// PCP's Python tools need the system's python3. Node would read the extra certificates at each start.
const ENVIRONMENT = { ...process.env, PATH: `/usr/bin:${process.env.PATH}`, NODE_EXTRA_CA_CERTS: undefined };

/** Each command's median time in milliseconds. They take turns, so that a machine that slows down slows them all. */
export function inTurns(rounds: number, commands: readonly (readonly string[])[]): number[] {
  const times = commands.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    commands.forEach(([program, ...args], index) => {
      const start = performance.now();
      execFileSync(program!, args, { env: ENVIRONMENT, maxBuffer: 1 << 30, stdio: 'pipe' });
      times[index]!.push(performance.now() - start);
    });
  }
  return times.map(median);
}
