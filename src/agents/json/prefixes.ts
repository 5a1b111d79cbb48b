import { log } from '../../pmda/index.js';
import type { Source } from './source.js';

function overlap(first: string, second: string): boolean {
  return first === second || first.startsWith(`${second}.`) || second.startsWith(`${first}.`);
}

/**
 * Decides which source has each prefix. Trusted ones come first, and keep their part of the name space even while
 * they are refused or broken. Among equals, the one that had a prefix in `before` keeps it.
 */
export function grantPrefixes(
  sources: readonly Source[],
  ownNames: readonly string[],
  before: ReadonlyMap<string, Source>,
): Map<string, Source> {
  const trusted = sources.filter((source) => source.rights.areTrusted);
  const rank = (source: Source): number =>
    (source.rights.areTrusted ? 0 : 2) + (before.get(source.prefix) === source ? 0 : 1);
  const granted = new Map<string, Source>();
  for (const source of sources.toSorted((first, second) => rank(first) - rank(second))) {
    const { prefix, folder, metadata, rights } = source;
    const holder = granted.get(prefix);
    // A folder that both lists reach is one source.
    if (!metadata || holder?.folder === folder) continue;
    const rivals = rights.areTrusted ? [] : trusted;
    const rival = holder ?? rivals.find((other) => other.folder !== folder && overlap(other.prefix, prefix));
    const owner = ownNames.some((name) => overlap(name, prefix)) ? 'the agent' : rival?.folder;
    if (owner === undefined) granted.set(prefix, source);
    else log.warn(`${folder}: left out, because json.${prefix} overlaps the names of ${owner}: give it another prefix`);
  }
  return granted;
}
