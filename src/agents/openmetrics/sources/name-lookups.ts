import type { Source } from './source.js';

/** The minimum time between two scrapes caused by unknown names. */
const MISS_PAUSE_MS = 1000;
const MAX_AWAITED = 1000;

function isWithin(name: string, branch: string): boolean {
  return name === branch || name.startsWith(`${branch}.`);
}

/** Decides which sources to scrape when a client looks up a name. */
export class NameLookups {
  private readonly missed = new WeakMap<Source, number>();
  /** Failed look-ups by source, remembered because pmlogger retries only when it is told of new names. */
  private readonly awaited = new Map<string, Set<string>>();

  /** Starts a scrape of each source that could change the result of looking up `name`. */
  scrapeFor(name: string, sources: Iterable<Source>): (readonly [Source, Promise<void>])[] {
    return [...sources]
      .filter((source) => this.isNeeded(source, name))
      .map((source) => [source, source.scrapeForClient().then(() => this.recordMiss(source, name))] as const);
  }

  /** Whether a source needs background scrapes, because clients cannot fetch metrics that it does not have yet. */
  isAwaited(source: Source): boolean {
    const names = this.awaited.get(source.branch) ?? new Set();
    for (const name of names) if (source.kindOf(name)) names.delete(name);
    return source.families.length === 0 || names.size > 0;
  }

  private isNeeded(source: Source, name: string): boolean {
    if (!isWithin(name, source.branch)) return isWithin(source.branch, name) && source.isStale;
    const kind = source.kindOf(name);
    if (kind) return kind === 'branch' && source.isStale;
    const names = this.awaited.get(source.branch) ?? new Set();
    if (names.size < MAX_AWAITED) this.awaited.set(source.branch, names.add(name));
    return performance.now() - (this.missed.get(source) ?? -Infinity) > MISS_PAUSE_MS;
  }

  private recordMiss(source: Source, name: string): void {
    if (isWithin(name, source.branch) && !source.kindOf(name)) this.missed.set(source, performance.now());
  }
}
