import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { median } from '../table.js';

export const CLI = join(import.meta.dirname, '../../dist/cli/main.js');

// PCP's Python tools need the system's python3. Node would read the extra certificates at each start.
const ENVIRONMENT = { ...process.env, PATH: `/usr/bin:${process.env.PATH}`, NODE_EXTRA_CA_CERTS: undefined };

/** Each command's median time in milliseconds. They take turns, so that a machine that slows down slows them all. */
export function medianTimes(rounds: number, commands: readonly (readonly string[])[]): number[] {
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

export interface Cost {
  /** User and system time, of all threads. */
  readonly cpuMilliseconds: number;
  readonly peakMegabytes: number;
}

function costOf(command: readonly string[]): Cost {
  const { status, stderr, error } = spawnSync('/usr/bin/time', ['-f', '%U %S %M', ...command], {
    env: ENVIRONMENT,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  // A warning would mean that the command did not do all its work.
  const figures = /^(\S+) (\S+) (\d+)\n$/.exec(String(stderr));
  if (status !== 0 || !figures) throw new Error(`${command.join(' ')}: ${error?.message ?? String(stderr)}`);
  const [user, system, kibibytes] = figures.slice(1).map(Number);
  return { cpuMilliseconds: Math.round((user! + system!) * 1000), peakMegabytes: (kibibytes! * 1024) / 1e6 };
}

/** Each command's median cost, which other work on the machine changes less than it does their time. */
export function medianCosts(rounds: number, commands: readonly (readonly string[])[]): Cost[] {
  const runs = Array.from({ length: rounds }, () => commands.map(costOf));
  return commands.map((_, index) => ({
    cpuMilliseconds: median(runs.map((costs) => costs[index]!.cpuMilliseconds)),
    peakMegabytes: median(runs.map((costs) => costs[index]!.peakMegabytes)),
  }));
}
