import { leafText, entriesOf, quoted, type Printable, type Write } from './literals.js';

/** `newline` is a line break with the value's indentation, or empty for no white space at all. */
export function writeJson(value: Printable, write: Write, newline: string): void {
  const leaf = leafText(value);
  if (leaf !== undefined) return write(leaf);
  const inner = newline && `${newline}  `;
  const colon = newline ? ': ' : ':';
  let before = Array.isArray(value) ? '[' : '{';
  for (const [key, member] of entriesOf(value)) {
    write(before + inner + (typeof key === 'string' ? quoted(key) + colon : ''));
    writeJson(member, write, inner);
    before = ',';
  }
  write(newline + (Array.isArray(value) ? ']' : '}'));
}
