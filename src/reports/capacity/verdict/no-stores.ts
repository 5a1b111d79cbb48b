import { listed } from '../../output/format.js';
import { minuteText } from '../../output/clock.js';
import { nameFilter } from '../../options/name-filter.js';
import type { Source } from '../../source/source.js';
import type { GoneStore } from '../findings.js';
import { STORE_FAMILIES } from '../history/store-kinds.js';

interface Seen {
  /** The names of all stores that had values in the window, before filtering. */
  readonly names: readonly string[];
  readonly gone: readonly GoneStore[];
  readonly pattern: string | undefined;
}

/** Why a source has no store to show. */
export function whyNoStores(source: Source, { names, gone, pattern }: Seen): string {
  if (gone.length > 0) return `all have been removed: ${listed(new Set(gone.map(({ name }) => name)))}`;
  if (names.length > 0 && pattern !== undefined && !names.some(nameFilter(pattern)))
    return `-R "${pattern}" matches none of ${listed(new Set(names))}`;
  const hasLevels = STORE_FAMILIES.some(({ prefix, levels }) => levels.some((leaf) => source.has(`${prefix}.${leaf}`)));
  if (!hasLevels) {
    return source.isArchive
      ? 'neither dmthin.pool.data.used_bytes nor dmthin.pool.data.used is recorded: enable the capacity group of pmlogconf'
      : `${source.description} lacks dmthin.pool.data.used: install the dm agent`;
  }
  if (!source.isArchive) return 'the agent tells of none';
  const [first, last = first] = source.bounds;
  const spanOf = (from: number, to: number): string => `${minuteText(from)} to ${minuteText(to)}`;
  const [window, whole] = [spanOf(source.start, Math.min(source.finish, last)), spanOf(first, last)];
  const what = names.length > 0 ? `the usage and size of ${listed(new Set(names))} are not both` : 'no usage is';
  return `${what} recorded from ${window}${window === whole ? '' : `, and the archive covers ${whole}`}`;
}
