import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { tmpPath } from '../paths.js';
import { pminfo } from '../pminfo.js';

export interface Logger {
  readonly pid: number;
  readonly archive: string;
  /** SIGUSR2 makes a pmlogger exit unless its archive's name is a strftime pattern. */
  readonly canStartNewArchive: boolean;
  readonly metrics: readonly string[];
}

function readLogger(folder: string, pid: string): Omit<Logger, 'metrics'> | undefined {
  try {
    const [program = '', ...args] = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0').slice(0, -1);
    // The file outlasts a pmlogger that was killed, and its number may be another process's by now.
    if (basename(program) !== 'pmlogger') return undefined;
    const archive = readFileSync(join(folder, pid), 'utf8').split('\n')[2];
    return archive ? { pid: Number(pid), archive, canStartNewArchive: args.at(-1)?.includes('%') ?? false } : undefined;
  } catch {
    return undefined;
  }
}

/** This host's running pmloggers that have recorded any metric below the roots. */
export async function loggersRecording(roots: readonly string[]): Promise<Logger[]> {
  const folder = tmpPath('pmlogger');
  const pids = existsSync(folder) ? readdirSync(folder).filter((name) => /^\d+$/.test(name)) : [];
  const loggers: Logger[] = [];
  for (const logger of pids.flatMap((pid) => readLogger(folder, pid) ?? [])) {
    const { output } = await pminfo('-a', logger.archive, ...roots);
    const metrics = output.split('\n').filter((line) => /^[\w.-]+$/.test(line));
    if (metrics.length > 0) loggers.push({ ...logger, metrics });
  }
  return loggers;
}

/** Sends the signal that pmlogger_daily sends each night, and returns whether it was sent. */
export function startNewArchive({ pid, canStartNewArchive: canStartAnew }: Logger): boolean {
  try {
    return canStartAnew && process.kill(pid, 'SIGUSR2');
  } catch {
    return false;
  }
}
