import { isValidUnits, log, type Semantics } from '../../../pmda/index.js';
import { copyString } from '../text/chunks.js';
import type { Comments } from '../text/comments.js';
import { unescaped } from '../text/series.js';
import type { ValueType } from '../text/value.js';

const TYPES = new Map<string | undefined, ValueType>([
  ['32', 'i32'],
  ['u32', 'u32'],
  ['64', 'i64'],
  ['u64', 'u64'],
  ['float', 'float'],
  ['double', 'double'],
  ['string', 'string'],
]);
const SEMANTICS: readonly Semantics[] = ['counter', 'instant', 'discrete'];
const GAUGE_TYPES = ['gauge', 'gaugehistogram', 'info', 'stateset'];
const UNIT_WORDS = [
  ['seconds', 'sec'],
  ['microseconds', 'microsec'],
  ['bytes', 'byte'],
] as const;

export interface Description {
  /** The part of the metric's name after the source's name. */
  readonly leaf: string;
  readonly type: ValueType;
  readonly semantics: Semantics;
  readonly units: string;
  readonly help: string;
  readonly details: string | undefined;
  /** Whether PCP's metadata was given. An instname or instance label then names an instance by itself. */
  readonly isDeclared: boolean;
  readonly isDeclaredSingular: boolean;
  /** Whether the stock agent and our releases before 0.2 took it for a counter by its name, against its TYPE. */
  readonly wasCounter?: boolean;
}

type Descriptor = Omit<Description, 'help' | 'details'>;

function wordsOf(comment: string | undefined): string[] {
  return comment === undefined ? [] : copyString(comment).trim().split(/\s+/);
}

// The library would leave out a metric whose units PCP cannot parse.
function readableUnits(leaf: string, units: string): string {
  if (units === '' || units.toLowerCase() === 'none') return 'none';
  if (isValidUnits(units)) return units;
  log.warn(`${leaf}: served without units, because PCP has no units "${units}"`);
  return 'none';
}

function declared(leaf: string, [typeWord, indom, semanticsWord, ...units]: readonly string[]): Descriptor {
  const type = TYPES.get(typeWord?.toLowerCase());
  const semantics = SEMANTICS.find((each) => each === semanticsWord?.toLowerCase());
  if (!type) log.warn(`${leaf}: served as a double, because its type is none of ${[...TYPES.keys()].join(', ')}`);
  if (!semantics) log.warn(`${leaf}: served as instant, because its semantics are none of ${SEMANTICS.join(', ')}`);
  return {
    leaf,
    type: type ?? 'double',
    semantics: semantics ?? 'instant',
    units: readableUnits(leaf, units.join(' ')),
    isDeclared: true,
    isDeclaredSingular: indom?.toUpperCase() === 'PM_INDOM_NULL',
  };
}

// Unless TYPE says otherwise these guesses match the stock agent's, because archives must agree to be merged.
function guessed(name: string, comments: Comments): Descriptor {
  const parts = new Set(name.split('_'));
  const { TYPE: kind, UNIT: unit } = comments;
  const isBucket = kind === 'histogram' && parts.has('bucket');
  const isCount = isBucket || ((kind === 'histogram' || kind === 'summary') && parts.has('count'));
  const grows = kind === 'counter' || isBucket || ['total', 'count', 'sum'].some((part) => parts.has(part));
  const isQuantile = kind === 'summary' && !/_(count|sum|created)$/.test(name);
  const wasCounter = grows && (isQuantile || GAUGE_TYPES.includes(kind ?? ''));
  const units = UNIT_WORDS.find(([word]) => parts.has(word)) ?? UNIT_WORDS.find(([word]) => word === unit);
  return {
    leaf: name,
    type: 'double',
    semantics: grows && !wasCounter ? 'counter' : 'instant',
    wasCounter,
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

/** Joins the comments that determine a descriptor, so that a change is found with one comparison. */
export function descriptorKeyOf({ TYPE, UNIT, PCP, PCP5 }: Comments): string {
  return `${TYPE}\n${UNIT}\n${PCP}\n${PCP5}`;
}

/** Returns `before` itself unless the new comments change the type, semantics or units. */
export function revised(before: Description, name: string, comments: Comments): Description {
  if ((comments.TYPE ?? comments.UNIT ?? comments.PCP ?? comments.PCP5) === undefined) return before;
  const { type, semantics, units, wasCounter } = descriptorOf(name, comments, undefined);
  const isSame = type === before.type && semantics === before.semantics && units === before.units;
  return isSame ? before : { ...before, type, semantics, units, wasCounter };
}

/** `metadata` is from a METADATA line, which overrides the comments. */
export function describe(name: string, comments: Comments, metadata: readonly string[] | undefined): Description {
  const descriptor = descriptorOf(name, comments, metadata);
  const [help = '', ...rest] = unescaped(wordsOf(comments.HELP).join(' ')).split('\n');
  return { ...descriptor, leaf: descriptor.leaf.replaceAll(':', '.'), help, details: rest.join('\n') || undefined };
}
