import { family, gauge, log, namespaceOf, type Semantics } from '../../../pmda/index.js';
import { detached, type Comments } from '../text/exposition.js';
import type { ValueType } from '../text/value.js';

const TYPES = new Map<string | undefined, ValueType>([
  ['32', 'i32'],
  ['u32', 'u32'],
  ['64', 'i64'],
  ['u64', 'u64'],
  ['float', 'float'],
  ['string', 'string'],
]);
const UNIT_WORDS = [
  ['seconds', 'sec'],
  ['microseconds', 'microsec'],
  ['bytes', 'byte'],
] as const;

export interface Description {
  /** What follows the source's name. */
  readonly leaf: string;
  readonly type: ValueType;
  readonly semantics: Semantics;
  readonly units: string;
  readonly help: string;
  readonly details: string | undefined;
  /** Whether PCP's metadata was given. An instname or instance label then names an instance by itself. */
  readonly isDeclared: boolean;
  readonly isDeclaredSingular: boolean;
}

type Descriptor = Omit<Description, 'help' | 'details'>;

function wordsOf(comment: string | undefined): string[] {
  return comment === undefined ? [] : detached(comment).trim().split(/\s+/);
}

// The library has no other way to ask, and would leave out a metric whose units it cannot read.
function readableUnits(leaf: string, units: string): string {
  if (units === '' || units === 'none') return 'none';
  try {
    const metrics = { 'units.trial': gauge(0, { custom: units }, '', () => 0) };
    namespaceOf({ name: 'units', domain: 1, families: [family({ metrics })] });
    return units;
  } catch {
    log.warn(`${leaf}: served without units, because PCP has no units "${units}"`);
    return 'none';
  }
}

function declared(leaf: string, [type, indom, semantics, ...units]: readonly string[]): Descriptor {
  return {
    leaf,
    type: TYPES.get(type) ?? 'double',
    semantics: semantics === 'counter' || semantics === 'discrete' ? semantics : 'instant',
    units: readableUnits(leaf, units.join(' ')),
    isDeclared: true,
    isDeclaredSingular: indom === 'PM_INDOM_NULL',
  };
}

// The stock agent's guesses, good or not: archives cannot be merged across a change of descriptor.
function guessed(name: string, comments: Comments): Descriptor {
  const parts = new Set(name.split('_'));
  const [, kind] = wordsOf(comments.TYPE);
  const [owner, unit] = wordsOf(comments.UNIT);
  const isBucket = kind === 'histogram' && parts.has('bucket');
  const isCount = isBucket || ((kind === 'histogram' || kind === 'summary') && parts.has('count'));
  const grows = kind === 'counter' || isBucket || ['total', 'count', 'sum'].some((part) => parts.has(part));
  const units =
    UNIT_WORDS.find(([word]) => parts.has(word)) ??
    UNIT_WORDS.find(([word]) => word === unit && name.startsWith(owner!));
  return {
    leaf: name,
    type: 'double',
    semantics: grows ? 'counter' : 'instant',
    units: isCount ? 'count' : (units?.[1] ?? 'none'),
    isDeclared: false,
    isDeclaredSingular: false,
  };
}

function descriptorOf(name: string, comments: Comments, metadata: readonly string[] | undefined): Descriptor {
  if (metadata) return declared(name, metadata);
  const [newName, , ...newWords] = wordsOf(comments.PCP5);
  if (newName) return declared(newName, newWords);
  const [oldName, ...oldWords] = wordsOf(comments.PCP);
  return oldName ? declared(oldName, ['double', '', ...oldWords]) : guessed(name, comments);
}

/** `metadata` is from a METADATA line, which overrides the comments. */
export function describe(name: string, comments: Comments, metadata: readonly string[] | undefined): Description {
  const descriptor = descriptorOf(name, comments, metadata);
  const escaped = wordsOf(comments.HELP).slice(1).join(' ');
  const [help = '', ...rest] = escaped.replace(/\\([\\"n])/g, (_, code) => (code === 'n' ? '\n' : code)).split('\n');
  return { ...descriptor, leaf: descriptor.leaf.replaceAll(':', '.'), help, details: rest.join('\n') || undefined };
}
