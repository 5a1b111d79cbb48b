const CLASSES: Readonly<Record<string, string>> = {
  '[:alnum:]': 'A-Za-z0-9',
  '[:alpha:]': 'A-Za-z',
  '[:digit:]': '0-9',
  '[:lower:]': 'a-z',
  '[:upper:]': 'A-Z',
  '[:xdigit:]': '0-9A-Fa-f',
};
const SPELLINGS: Readonly<Record<string, string>> = { ...CLASSES, '\\A': '^', '\\Z': '$', '(?P<': '(?<', '{,': '{0,' };

/**
 * A regular expression as Python or grep -E spells it. As in the stock agent, it must match at the start of a name
 * but need not reach the end. Throws if it is not one.
 */
export function parsePattern(text: string): RegExp {
  const ignoresCase = text.startsWith('(?i)');
  const source = text
    .slice(ignoresCase ? '(?i)'.length : 0)
    .replace(/\\.|\[:[a-z]+:\]|\(\?P<|\{,|\(\?P=(\w+)\)/g, (token, group?: string) =>
      group === undefined ? (SPELLINGS[token] ?? token) : `\\k<${group}>`,
    );
  // Alone first, because the brackets around it could mend an unbalanced one.
  return new RegExp(`^(?:${new RegExp(source).source})`, ignoresCase ? 'i' : '');
}
