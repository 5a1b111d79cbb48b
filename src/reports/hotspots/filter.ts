import { basename } from 'node:path';
import type { Options } from '../options/options.js';
import { nameFilter } from '../options/name-filter.js';
import { parentOf } from './count/cover.js';

export interface Filter {
  readonly matches: (name: string) => boolean;
  /** As the user gave it, for a message. */
  readonly asked: string;
}

/** The instance names that an argument may mean. Paths are not resolved, because the source may be another host. */
function candidateNames(word: string): string[] {
  const volume = /^(?:\/dev\/)?(?!mapper\/)([^/]+)\/([^/]+)$/.exec(word);
  return [
    word,
    volume
      ? volume
          .slice(1)
          .map((part) => part.replaceAll('-', '--'))
          .join('-')
      : basename(word),
  ];
}

/** A name must match both -R and the arguments. A region also matches by its device's name. */
export function filterOf(options: Options, isOfRegions: boolean): Filter {
  const [pattern, words] = [options.text('regex'), options.all('name')];
  const [fits, names] = [nameFilter(pattern), new Set(words.flatMap(candidateNames))];
  const isNamed = (name: string): boolean => names.has(name) || (isOfRegions && names.has(parentOf(name)));
  return {
    matches: (name) => fits(name) && (names.size === 0 || isNamed(name)),
    asked: [...(pattern === undefined ? [] : [`-R "${pattern}"`]), ...words.map((word) => `"${word}"`)].join(' '),
  };
}
