import { suggestionFor } from '../../text/suggestion.js';

const KNOWN = {
  agent: ['name', 'domain', 'families', 'changing', 'labels', 'user', 'start'],
  changing: ['root', 'families', 'spareClusters', 'onRedeclared'],
  family: ['name', 'cluster', 'read', 'indom', 'metrics'],
  indom: ['serial', 'help', 'details', 'name', 'labels', 'number', 'earlierNumbers'],
  numeric: ['details', 'aliases', 'liveAliases', 'cluster', 'labels', 'store', 'type'],
  text: ['details', 'aliases', 'liveAliases', 'cluster', 'labels', 'store', 'semantics', 'units'],
} as const;

const SYNONYMS = { username: 'user', uid: 'user', runas: 'user', instances: 'indom', description: 'details' };

/** An option that the library does not have. */
export interface UnknownOption {
  readonly message: string;
  readonly suggestion: string | undefined;
}

export function unknownOptions(owner: string, options: object | undefined, kind: keyof typeof KNOWN): UnknownOption[] {
  const known: readonly string[] = KNOWN[kind];
  const given = (options ?? {}) as Readonly<Record<string, unknown>>;
  const unknown: UnknownOption[] = [];
  for (const key of Object.keys(given)) {
    if (known.includes(key) || key.startsWith('_') || given[key] === undefined) continue;
    const unset = known.filter((each) => given[each] === undefined);
    const suggestion = suggestionFor(key, unset, SYNONYMS);
    // An instance of a class may have fields of its own.
    if (suggestion === undefined && Object.getPrototypeOf(given) !== Object.prototype) continue;
    const advice = suggestion ? `did you mean "${suggestion}"?` : `the options are ${known.join(', ')}`;
    unknown.push({ message: `${owner}: there is no option "${key}": ${advice}`, suggestion });
  }
  return unknown;
}

/** Leaves the field out when it is empty, so that a correct declaration has no extra key. */
export function unknownOptionsField(unknown: readonly UnknownOption[]): {
  readonly unknownOptions?: readonly UnknownOption[];
} {
  return unknown.length > 0 ? { unknownOptions: unknown } : {};
}
