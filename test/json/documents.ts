import fc from 'fast-check';
import type { JsonValue } from '../../src/json/index.js';

export const LOOKALIKES = [
  ...'yes No ON off y N true NULL ~ 1.0 1e3 e3 E-3 0x1f 0o7 1_000 1:30 .inf .NaN 2001-01-01 << = - --- ... ? #'.split(
    ' ',
  ),
  ...[
    '',
    ' a',
    'a ',
    'a: b',
    'a #b',
    '- a',
    '*a',
    '&a',
    '!a',
    '__proto__',
    'a\n',
    '\x1b[2J\x7f\x85\x9b\u2028\u202e\ufeff',
  ],
];

const strings = fc.oneof(fc.constantFrom(...LOOKALIKES), fc.string(), fc.string({ unit: 'binary' }));

export const documents = fc.letrec<{ value: JsonValue }>((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(
      fc.constantFrom(null, true, false, -0),
      fc.integer(),
      fc.double({ noNaN: true }),
      fc.bigInt(2n ** 53n, 2n ** 70n).chain((size) => fc.constantFrom(size, -size)),
      strings,
    ),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.array(fc.tuple(strings, tie('value')), { maxLength: 4 }).map((members) => new Map(members)),
  ),
})).value;

/** As JSON.parse would have it. */
export function plain(value: JsonValue): unknown {
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, member]) => [key, plain(member)]));
  if (Array.isArray(value)) return value.map(plain);
  return typeof value === 'bigint' ? Number(value) : value;
}
