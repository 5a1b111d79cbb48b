import { leafText, entriesOf, quoted, type Printable, type Write } from './literals.js';

/** Stricter than YAML's rule for unquoted strings, so that no YAML version reads a match as another type. */
const PLAIN = /^[a-z/][\w./ -]{0,200}(?<! )$/i;
const RESERVED = /^(?:y|n|yes|no|on|off|true|false|null|e-?\d+)$/i;
const EXPONENT = /^(-?\d+)(\.\d+)?[eE]([+-]?)(\d+)$/;
/** YAML's limit for a key that has no "?" before it. */
const MAX_IMPLICIT_KEY = 1024;

function yamlString(text: string): string {
  return PLAIN.test(text) && !RESERVED.test(text) ? text : quoted(text);
}

function yamlLeaf(value: Printable): string | undefined {
  if (typeof value === 'string') return yamlString(value);
  const text = leafText(value);
  // As an integer it would lose its sign.
  if (text === '-0') return '-0.0';
  // To YAML 1.1, 1e3 is a string: a float needs a point, and a sign on its exponent.
  const [, whole, fraction = '.0', sign, exponent] = EXPONENT.exec(text ?? '') ?? [];
  return whole === undefined ? text : `${whole}${fraction}e${sign || '+'}${exponent}`;
}

/** Writes block style, starting mid-line. `newline` is a line break followed by the value's indentation. */
export function writeYaml(value: Printable, write: Write, newline: string): void {
  const leaf = yamlLeaf(value);
  if (leaf !== undefined) return write(leaf);
  const inner = `${newline}  `;
  let before = '';
  for (const [key, member] of entriesOf(value)) {
    if (typeof key === 'number') {
      write(`${before}- `);
    } else {
      const name = yamlString(key);
      const head = name.length < MAX_IMPLICIT_KEY ? name : `? ${name}${newline}`;
      const nested = (member instanceof Map && member.size > 0) || (Array.isArray(member) && member.length > 0);
      write(`${before}${head}:${nested ? inner : ' '}`);
    }
    writeYaml(member, write, inner);
    before = newline;
  }
}
