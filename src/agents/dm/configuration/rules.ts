import type { RegionLayout } from '../../../devmapper/stats/own-regions.js';
import { DEFAULT_BOUNDS } from '../../../regions/defaults.js';
import { linesOf } from '../../../text/decode.js';
import { parseDuration } from '../../../text/durations.js';
import { BraceExpander } from './brace-expansion.js';
import { parsePattern, type Pattern } from './pattern.js';

const MAX_AREAS = 65_536;
const MAX_BOUNDS = 64;
const MAX_PATHS = 1024;
const MAX_RULES = 10_000;

export interface Rule extends Pattern {
  readonly line: number;
  /** The verb and the pattern. */
  readonly text: string;
}

export interface Configuration {
  readonly filters: readonly (Rule & { readonly includes: boolean })[];
  /** A "leave" rule has no layout, and its devices get no region. */
  readonly keeps: readonly (Rule & { readonly layout: RegionLayout | undefined })[];
  readonly paths: readonly (Rule & { readonly count: number })[];
}

interface Draft {
  readonly filters: Configuration['filters'][number][];
  readonly keeps: Configuration['keeps'][number][];
  readonly paths: Configuration['paths'][number][];
}

export const NO_RULES: Configuration = { filters: [], keeps: [], paths: [] };

export function isIncluded({ filters }: Configuration, device: string): boolean {
  return filters.find(({ matches }) => matches(device))?.includes ?? true;
}

export function layoutToKeep(configuration: Configuration, device: string): RegionLayout | undefined {
  if (!isIncluded(configuration, device)) return undefined;
  return configuration.keeps.find(({ matches }) => matches(device))?.layout;
}

function quoted(word: string): string {
  return JSON.stringify(word.slice(0, 80));
}

function parseBounds(list: string): bigint[] {
  if (list === 'none') return [];
  const words = list.split(',');
  if (words.length > MAX_BOUNDS) throw new Error(`there are more than ${MAX_BOUNDS} bounds`);
  let below = 0n;
  return words.map((word) => {
    const bound = parseDuration(word);
    if (bound === undefined || bound >> 63n !== 0n) {
      throw new Error(`the bound ${quoted(word)} must be a whole number with ns, us, ms or s, such as 1500us`);
    }
    if (bound <= below) throw new Error(`the bound ${word} must be above zero, and above the one before it`);
    return (below = bound);
  });
}

function parseLayout(text: string): RegionLayout {
  const options = new Map<string, string>();
  for (const word of text.replace(/ ?([=,]) ?/g, '$1').match(/\S+/g) ?? []) {
    const [, name, value] = /^(areas|bounds)=(.*)$/.exec(word.toLowerCase()) ?? [];
    if (name === undefined) throw new Error(`${quoted(word)} is neither areas=NUMBER nor bounds=LIST`);
    if (options.has(name)) throw new Error(`${name} is given twice`);
    options.set(name, value!);
  }
  const areas = options.get('areas') ?? '1';
  if (!/^\d+$/.test(areas) || Number(areas) < 1 || Number(areas) > MAX_AREAS) {
    throw new Error(`areas is ${quoted(areas)}, but must be a whole number from 1 to ${MAX_AREAS}`);
  }
  return { areas: Number(areas), boundsNs: parseBounds(options.get('bounds') ?? DEFAULT_BOUNDS) };
}

function parsePathCount(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MAX_PATHS) return Number(text);
  throw new Error(`paths takes a pattern and a number from 1 to ${MAX_PATHS}, as in "paths mpatha 2"`);
}

function patternOf(word: string | undefined, braces: BraceExpander): Pattern {
  if (word === undefined) throw new Error('a pattern is missing, such as vg0-*');
  const pattern = word.replace(/^(["'])(.*)\1$/, '$2').replace(/(["']),\1/g, ',');
  // These mistakes are errors, because such a pattern would silently match nothing.
  if (/[\ufffd\p{C}]/u.test(pattern))
    throw new Error('the pattern has a byte that is not text: save the file as UTF-8');
  if (/^["'\u2018\u201c]/.test(pattern)) throw new Error(`${quoted(word)} has a stray quote; write a space as /x20`);
  if (/^(areas|bounds)=/.test(pattern)) throw new Error(`a pattern is missing before ${quoted(word)}`);
  const parsed = parsePattern(pattern, braces);
  // Other problems disable only their own rule, because files that earlier releases accepted must still load.
  if (parsed.problem && pattern.startsWith('/dev/')) throw new Error(parsed.problem);
  return parsed;
}

function addRule(text: string, line: number, { filters, keeps, paths }: Draft, braces: BraceExpander): void {
  const words = text.replace(/\s+/g, ' ').replace(/, (?!(?:areas|bounds) ?=)/gi, ',');
  const [verb = '', pattern, ...options] = words.split(' ');
  const rule = verb.toLowerCase();
  if (!['include', 'exclude', 'keep', 'leave', 'paths'].includes(rule)) {
    throw new Error(`${quoted(verb)} is not include, exclude, keep, leave or paths`);
  }
  const common = { ...patternOf(pattern, braces), line, text: `${rule} ${pattern}` };
  if (rule === 'paths') paths.push({ ...common, count: parsePathCount(options.join(' ')) });
  else if (rule !== 'keep' && options.length > 0)
    throw new Error(`${rule} takes one pattern: join several with commas`);
  else if (rule === 'include' || rule === 'exclude') filters.push({ ...common, includes: rule === 'include' });
  else keeps.push({ ...common, layout: rule === 'keep' ? parseLayout(options.join(' ')) : undefined });
  if (filters.length + keeps.length + paths.length > MAX_RULES)
    throw new Error(`there are more than ${MAX_RULES} rules`);
}

/** Throws at the first mistake, naming its line. */
export function parseConfiguration(text: string): Configuration {
  const configuration: Draft = { filters: [], keeps: [], paths: [] };
  const braces = new BraceExpander();
  linesOf(text).forEach((raw, index) => {
    const line = raw.replace(/(^|\s)#.*/s, '').trim();
    try {
      if (line !== '') addRule(line, index + 1, configuration, braces);
    } catch (error) {
      throw new Error(`line ${index + 1}: ${(error as Error).message}`, { cause: error });
    }
  });
  return configuration;
}
