const CLASSES: Readonly<Record<string, string>> = {
  alpha: 'a-zA-Z',
  digit: '0-9',
  alnum: 'a-zA-Z0-9',
  lower: 'a-z',
  upper: 'A-Z',
  xdigit: '0-9a-fA-F',
  word: '\\w',
  space: '\\s',
  punct: '!-/:-@\\[-`{-~',
};
const SPELLINGS: Readonly<Record<string, string>> = { '\\A': '^', '\\Z': '$', '\\z': '$', '(?P<': '(?<', '{,': '{0,' };

// Escapes and brackets are matched whole, so that nothing inside them is taken for an operator.
const TOKEN = /\\[^]|\[\^?\]?(?:\[:\w+:\]|\\[^]|[^\]])*\]|\(\?P<|\(\?P=\w+\)|\{,(?=\d+\})/g;

function translateSet(set: string): string {
  return set.replace(/^(\[\^?)\]/, '$1\\]').replace(/\[:(\w+):\]/g, (whole, name: string) => {
    if (!Object.hasOwn(CLASSES, name)) throw new Error(`there is no class ${whole}`);
    return CLASSES[name]!;
  });
}

function translate(token: string): string {
  if (token.startsWith('[')) return translateSet(token);
  if (token.startsWith('(?P=')) return `\\k<${token.slice(4, -1)}>`;
  // JavaScript would take an unknown escape for its letter.
  if (/^\\[a-zA-Z]$/.test(token) && !/[AZzbBdDsSwWfnrtvxuck]/.test(token)) throw new Error(`${token} is not supported`);
  return SPELLINGS[token] ?? token;
}

/** A regular expression as Perl, Python or grep -E spells it. Throws at one that JavaScript cannot match alike. */
export function perlPattern(text: string): RegExp {
  const [, flags = '', body] = /^(?:\(\?([ims]+)\))?(.*)$/s.exec(text)!;
  return new RegExp(body!.replace(TOKEN, translate), flags);
}
