// No message here quotes the file, because any line of it may hold a secret.
import { linesOf } from '../../../text/decode.js';
import { parsePattern } from './pattern.js';

const FILTER_ACTIONS = ['INCLUDE', 'EXCLUDE', 'OPTIONAL'] as const;
export type FilterAction = (typeof FILTER_ACTIONS)[number];

export interface Rule<Outcome> {
  readonly pattern: RegExp;
  readonly outcome: Outcome;
}

export interface RuleLists {
  readonly metrics: Rule<FilterAction>[];
  readonly labels: Rule<FilterAction>[];
  /** The outcome is the words after the pattern: type, indom, semantics and units. */
  readonly metadata: Rule<readonly string[]>[];
}

export interface UrlFile extends RuleLists {
  /** Not normalized, because it is served as a label. */
  readonly url: string;
  /** By name in lower case. */
  readonly headers: Map<string, string>;
  /** One for each line that was ignored or interpreted by a guess. */
  readonly warnings: string[];
}

function checkedUrl(line: string): string {
  const url = line.replace(/^URL=/, '');
  if (/^file:\/\/./i.test(url) || (/^https?:\/\//i.test(url) && URL.canParse(url))) return url;
  throw new Error('expected a URL that starts with http://, https:// or file://');
}

function patternOf(text: string): RegExp {
  try {
    return parsePattern(text);
  } catch {
    throw new Error('the regular expression is not valid');
  }
}

/** Adds a line's setting to `file`, and returns a warning if the line is malformed. */
type LineParser = (file: UrlFile, text: string) => string | undefined;

const addHeader: LineParser = (file, text) => {
  const [, name, value] = /^([\w!#$%&'*+.^`|~-]+) ?: ?([\x20-\x7e\xa0-\xff]*)$/.exec(text) ?? [];
  if (name === undefined) return 'ignored: expected "HEADER: name: value", in printable Latin-1';
  return void file.headers.set(name.toLowerCase(), value!);
};

// Like the stock agent, this ignores a filter with an unknown subject and treats an unknown action as EXCLUDE.
const addFilter: LineParser = (file, text) => {
  const [, word, subject, pattern = ''] = /^(\S+) (METRIC|LABEL)(?: (.*))?$/.exec(text) ?? [];
  if (word === undefined) return 'ignored: expected "FILTER: INCLUDE|EXCLUDE|OPTIONAL METRIC|LABEL regex"';
  const action = FILTER_ACTIONS.find((each) => each === word.toUpperCase());
  file[subject === 'METRIC' ? 'metrics' : 'labels'].push({
    pattern: patternOf(pattern),
    outcome: action ?? 'EXCLUDE',
  });
  return action ? undefined : 'taken as EXCLUDE: expected INCLUDE, EXCLUDE or OPTIONAL';
};

const addMetadata: LineParser = (file, text) => {
  const [pattern, ...outcome] = text.split(' ');
  if (outcome.length < 3) return 'ignored: expected "METADATA: regex type indom semantics units"';
  return void file.metadata.push({ pattern: patternOf(pattern!), outcome });
};

const addNothing: LineParser = () => 'ignored: it does not start with HEADER:, FILTER: or METADATA:';

const KEYWORDS = new Map([
  ['HEADER:', addHeader],
  ['FILTER:', addFilter],
  ['METADATA:', addMetadata],
]);

/** Throws, with the line's number, at an address or an expression that cannot be read. */
export function parseUrlFile(text: string): UrlFile {
  let file: UrlFile | undefined;
  for (const [index, raw] of linesOf(text).entries()) {
    const line = raw.trim();
    // Windows starts a .url file of its own making with this heading, and the address with "URL=".
    if (line === '' || line.startsWith('#') || line === '[InternetShortcut]') continue;
    try {
      if (!file) {
        file = { url: checkedUrl(line), headers: new Map(), metrics: [], labels: [], metadata: [], warnings: [] };
        continue;
      }
      const keyword = line.slice(0, line.indexOf(':') + 1);
      const add = KEYWORDS.get(keyword) ?? addNothing;
      const warning = add(file, line.slice(keyword.length).trim().replace(/\s+/g, ' '));
      if (warning !== undefined) file.warnings.push(`line ${index + 1}: ${warning}`);
    } catch (error) {
      throw new Error(`line ${index + 1}: ${(error as Error).message}`);
    }
  }
  if (!file) throw new Error('it holds no URL');
  return file;
}
