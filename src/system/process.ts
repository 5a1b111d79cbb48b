import { readFileSync } from 'node:fs';

export interface ProcessInfo {
  readonly name: string;
  readonly parentPid: number;
  /** Tells the process from a later one with the same id. */
  readonly startTicks: string;
}

/** Undefined if the process has ended, even if its parent has not yet waited for it. */
export function runningProcess(pid: number): ProcessInfo | undefined {
  let stat: string;
  try {
    stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  } catch {
    return undefined;
  }
  // The name may hold spaces and parentheses.
  const nameEnd = stat.lastIndexOf(')');
  const fields = stat.slice(nameEnd + 2).split(' ');
  if (fields[0] === 'Z') return undefined;
  return { name: stat.slice(stat.indexOf('(') + 1, nameEnd), parentPid: Number(fields[1]), startTicks: fields[19]! };
}
