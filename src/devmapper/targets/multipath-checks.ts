import type { PathGroup } from './multipath.js';

/** What multipathd last found out about a path. */
export interface PathCheck {
  readonly state: string;
  readonly priority: number | undefined;
}

/** By the path's MAJOR:MINOR. */
export type PathChecks = ReadonlyMap<string, PathCheck>;

// The commands that print maps have multipathd read each of them from the kernel again. This one only prints.
export const SHOW_PATHS = 'show paths raw format "%D %p %T"';

const LINE = /^(\d{1,4}:\d{1,7}|#:#) (-?\d{1,10}) ([a-z][a-z/ ]{0,30})$/;
const USABLE = ['ready', 'ghost'];

export function parsePathChecks(reply: string): PathChecks {
  const checks = new Map<string, PathCheck>();
  // An empty list comes back as "ok".
  if (reply === 'ok\n') return checks;
  for (const line of reply.split('\n')) {
    if (line === '') continue;
    const [, number, priority, state] = LINE.exec(line.trimEnd()) ?? [];
    if (state === undefined) throw new Error(`cannot understand the reply ${JSON.stringify(line.slice(0, 80))}`);
    checks.set(number!, { state, priority: priority!.startsWith('-') ? undefined : Number(priority) });
  }
  return checks;
}

/** As multipath ranks a group: the mean over its usable paths, rounded down, and 0 if it is known to have none. */
export function priorityOf({ paths }: Pick<PathGroup, 'paths'>, checks: PathChecks): number | undefined {
  const found = paths.flatMap(({ number }) => checks.get(number) ?? []).filter(({ state }) => state !== 'undef');
  const usable = found.filter(({ state }) => USABLE.includes(state));
  if (usable.length === 0) return found.length > 0 && found.length === paths.length ? 0 : undefined;
  const priorities = usable.flatMap(({ priority }) => priority ?? []);
  if (priorities.length === 0) return undefined;
  return Math.floor(priorities.reduce((sum, priority) => sum + priority) / priorities.length);
}
