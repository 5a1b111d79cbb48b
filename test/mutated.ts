import fc from 'fast-check';

const pieces = fc.oneof(
  fc.constantFrom('', ' ', '\n', '0', '-1', ':', ',', '+', '/', '18446744073709551616', '\0', '\xff'),
  fc.string({ maxLength: 4 }),
);

/** The text with a few stretches replaced: input that is nearly right gets furthest into a parser. */
export function mutated(text: string) {
  return fc
    .array(fc.tuple(fc.nat(text.length), fc.nat(6), pieces), { minLength: 1, maxLength: 4 })
    .map((edits) =>
      edits.reduce((result, [at, cut, piece]) => result.slice(0, at) + piece + result.slice(at + cut), text),
    );
}
