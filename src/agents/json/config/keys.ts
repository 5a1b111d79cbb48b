import type { JsonObject } from '../../../json/index.js';
import { suggestionFor } from '../../../text/suggestion.js';

const MAX_QUOTED = 64;
const MAX_NAMED = 8;
const SYNONYMS = {
  path: 'data-path',
  file: 'data-path',
  datafile: 'data-path',
  exec: 'data-exec',
  command: 'data-exec',
  ptr: 'pointer',
  desc: 'description',
  help: 'description',
  sem: 'semantics',
  int: 'integer',
  float: 'double',
  number: 'double',
  text: 'string',
  list: 'array',
  gauge: 'instant',
};

/** A suffix for an error message, or an empty string if no known word is similar. */
export function didYouMean(given: string, known: readonly string[]): string {
  const meant = suggestionFor(given, known, SYNONYMS);
  return meant === undefined ? '' : `: did you mean "${meant}"?`;
}

/** A message for each of the first few keys that are not known. */
export function unknownKeys(object: JsonObject, known: readonly string[]): string[] {
  const unset = known.filter((key) => !object.has(key));
  const messages: string[] = [];
  for (const key of object.keys()) {
    if (known.includes(key)) continue;
    if (messages.push(`ignored the unknown key "${key.slice(0, MAX_QUOTED)}"${didYouMean(key, unset)}`) === MAX_NAMED)
      break;
  }
  return messages;
}
