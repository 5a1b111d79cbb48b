import { log } from '../../../pmda/index.js';
import type { Source } from './source.js';

function overlap(first: string, second: string): boolean {
  return first === second || first.startsWith(`${second}.`) || second.startsWith(`${first}.`);
}

/**
 * Gives each prefix to one source. Trusted sources come first and reserve their names even while broken, so that an
 * untrusted one cannot impersonate them. Otherwise the holder in `before` keeps its prefix.
 */
export function assignPrefixes(
  sources: readonly Source[],
  ownNames: readonly string[],
  before: ReadonlyMap<string, Source>,
): Map<string, Source> {
  const trusted = sources.filter((source) => source.access.isTrusted);
  const rank = (source: Source): number =>
    (source.access.isTrusted ? 0 : 2) + (before.get(source.prefix) === source ? 0 : 1);
  const byPrefix = new Map<string, Source>();
  for (const source of sources.toSorted((first, second) => rank(first) - rank(second))) {
    const { prefix, folder, metadata, access } = source;
    const holder = byPrefix.get(prefix);
    // A folder below both lists in config.json is served once, without a warning.
    if (!metadata || holder?.folder === folder) continue;
    const reserved = access.isTrusted ? [] : trusted;
    const conflicting = holder ?? reserved.find((other) => other.folder !== folder && overlap(other.prefix, prefix));
    const owner = ownNames.some((name) => overlap(name, prefix)) ? 'the agent' : conflicting?.folder;
    if (owner === undefined) byPrefix.set(prefix, source);
    else log.warn(`${folder}: left out, because json.${prefix} overlaps the names of ${owner}: give it another prefix`);
  }
  return byPrefix;
}
