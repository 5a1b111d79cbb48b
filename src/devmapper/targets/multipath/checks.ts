import type { PathGroup } from './maps.js';

/** What multipathd last found out about a path. */
export interface PathCheck {
  readonly state: string;
  readonly priority: number | undefined;
}

/** By the path's MAJOR:MINOR. */
export type PathChecks = ReadonlyMap<string, PathCheck>;

// Unlike the commands that print maps, this one does not make multipathd reread every map from the kernel.
export const SHOW_PATHS = 'show paths raw format "%D %p %T"';

const LINE = /^(\d{1,4}:\d{1,7}) +(-?\d{1,10}|n\/a) +([a-z][a-z/ -]{0,30})$/;
/** Paths that have vanished, and those of the kernel's own NVMe multipath, which are in no map of ours. */
const NO_DEVICE = /^(0:0|#:#|n\/a)( |$)/i;
const USABLE = ['ready', 'ghost'];
const UNCHECKED = ['undef', 'n/a'];

/** A malformed line is passed to `onError`. Throws if all lines are, as when multipathd answers "timeout". */
export function parsePathChecks(reply: string, onError: (message: string) => void = () => {}): PathChecks {
  const checks = new Map<string, PathCheck>();
  // An empty list comes back as "ok".
  if (reply === 'ok\n') return checks;
  const lines = reply.split('\n').flatMap((line) => line.trim() || []);
  const odd: string[] = [];
  for (const line of lines) {
    if (NO_DEVICE.test(line)) continue;
    const [, number, priority, state] = LINE.exec(line) ?? [];
    if (state === undefined) odd.push(line);
    else checks.set(number!, { state, priority: /^\d/.test(priority!) ? Number(priority) : undefined });
  }
  if (odd.length === 0) return checks;
  const excerpt = JSON.stringify(odd[0]!.slice(0, 80));
  if (odd.length === lines.length) throw new Error(`cannot understand the reply ${excerpt}`);
  onError(`cannot understand the line ${excerpt}`);
  return checks;
}

/** As multipath ranks a group: the mean over its usable paths, rounded down, and 0 if it is known to have none. */
export function priorityOf({ paths }: Pick<PathGroup, 'paths'>, checks: PathChecks): number | undefined {
  const found = paths
    .flatMap(({ number }) => checks.get(number) ?? [])
    .filter(({ state }) => !UNCHECKED.includes(state));
  const usable = found.filter(({ state }) => USABLE.includes(state));
  if (usable.length === 0) return found.length > 0 && found.length === paths.length ? 0 : undefined;
  const priorities = usable.flatMap(({ priority }) => priority ?? []);
  if (priorities.length === 0) return undefined;
  return Math.floor(priorities.reduce((sum, priority) => sum + priority) / priorities.length);
}
