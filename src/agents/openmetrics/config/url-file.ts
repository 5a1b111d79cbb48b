// No message here quotes the file, because any line of it may hold a secret.
import { linesOf } from '../../../text/decode.js';
import { parsePattern } from './pattern.js';

export type Verdict = 'INCLUDE' | 'EXCLUDE' | 'OPTIONAL';

export interface Rule<Outcome> {
  readonly pattern: RegExp;
  readonly outcome: Outcome;
}

export interface RuleLists {
  readonly metrics: Rule<Verdict>[];
  readonly labels: Rule<Verdict>[];
  /** The outcome is the words after the pattern: type, indom, semantics and units. */
  readonly metadata: Rule<readonly string[]>[];
}

export interface UrlFile extends RuleLists {
  /** As it was written. */
  readonly url: string;
  /** By name in lower case. */
  readonly headers: Map<string, string>;
  readonly ignoredLines: number[];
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

function addHeader(file: UrlFile, text: string): void {
  const [, name, value] = /^([\w!#$%&'*+.^`|~-]+) ?: ?([\x20-\x7e\xa0-\xff]*)$/.exec(text) ?? [];
  if (name === undefined) throw new Error('expected "HEADER: name: value", in printable Latin-1');
  file.headers.set(name.toLowerCase(), value!);
}

function addFilter(file: UrlFile, text: string): void {
  const [, verdict, subject, pattern = ''] = /^(INCLUDE|EXCLUDE|OPTIONAL) (METRIC|LABEL)(?: (.*))?$/.exec(text) ?? [];
  if (verdict === undefined) throw new Error('expected "FILTER: INCLUDE|EXCLUDE|OPTIONAL METRIC|LABEL regex"');
  file[subject === 'METRIC' ? 'metrics' : 'labels'].push({ pattern: patternOf(pattern), outcome: verdict as Verdict });
}

function addMetadata(file: UrlFile, text: string): void {
  const [pattern, ...outcome] = text.split(' ');
  if (outcome.length < 3) throw new Error('expected "METADATA: regex type indom semantics units"');
  file.metadata.push({ pattern: patternOf(pattern!), outcome });
}

const KEYWORDS = new Map([
  ['HEADER:', addHeader],
  ['FILTER:', addFilter],
  ['METADATA:', addMetadata],
]);

/** Throws, with the line's number, where going on would serve other metrics than the file asks for. */
export function parseUrlFile(text: string): UrlFile {
  let file: UrlFile | undefined;
  for (const [index, raw] of linesOf(text).entries()) {
    const line = raw.trim();
    // Windows starts a .url file of its own making with this heading, and the address with "URL=".
    if (line === '' || line.startsWith('#') || line === '[InternetShortcut]') continue;
    try {
      const keyword = line.slice(0, line.indexOf(':') + 1);
      const add = KEYWORDS.get(keyword);
      if (!file)
        file = { url: checkedUrl(line), headers: new Map(), metrics: [], labels: [], metadata: [], ignoredLines: [] };
      else if (add) add(file, line.slice(keyword.length).trim().replace(/\s+/g, ' '));
      else file.ignoredLines.push(index + 1);
    } catch (error) {
      throw new Error(`line ${index + 1}: ${(error as Error).message}`);
    }
  }
  if (!file) throw new Error('it holds no URL');
  return file;
}
