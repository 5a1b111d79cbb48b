export type Glob = (text: string) => boolean;

/** A pattern that is well formed, but that no device can ever fit. */
export class NeverMatches extends Error {}

const TOKEN = /\[[!^]?\]?(?:\[:\w{1,20}:\]|[^\]])*\]|[^]/gu;
const IN_SET = /\[:(\w{1,20}):\]|[\\\]^[]/g;
const CLASSES = new Map([
  ['alnum', '\\p{L}0-9'],
  ['alpha', '\\p{L}'],
  ['ascii', '\\0-\\x7f'],
  ['digit', '0-9'],
  ['graph', '\\P{C}'],
  ['lower', '\\p{Ll}'],
  ['print', '\\P{C}'],
  ['punct', '!-\\/:-@\\[-`\\{-~'],
  ['upper', '\\p{Lu}'],
  ['word', '\\p{L}0-9_'],
  ['xdigit', '0-9a-fA-F'],
  // These never match in practice, because device names show such bytes as /xNN.
  ['blank', ' \\t'],
  ['cntrl', '\\p{Cc}'],
  ['space', '\\s'],
]);

/** Splits a pattern into characters, keeping each [...] set as one token. */
export function tokensOf(text: string): string[] {
  // Past the last "]" no set can close, and looking for its end from each "[" would take quadratic time.
  const end = text.lastIndexOf(']') + 1;
  return [...(text.slice(0, end).match(TOKEN) ?? []), ...text.slice(end)];
}

function parseSet(token: string): Glob {
  const [, negation, members] = /^\[([!^]?)(.*)\]$/su.exec(token)!;
  let hasClass = false;
  const source = members!.replace(IN_SET, (found, name: string | undefined) => {
    if (name === undefined) return `\\${found}`;
    hasClass = true;
    const range = CLASSES.get(name);
    if (range === undefined) throw new NeverMatches(`${found} is not a class, such as [:alpha:] or [:digit:]`);
    return range;
  });
  try {
    const set = new RegExp(`[${negation && '^'}${source}]`, 'u');
    return (character) => set.test(character);
  } catch {
    if (hasClass) throw new NeverMatches('a class cannot be the end of a range');
    throw new Error(`${token.slice(0, 80)} has a range that runs backwards`);
  }
}

function oneCharacter(token: string): Glob {
  if (token === '?') return () => true;
  if (token === '[') throw new Error('a "[" is not closed');
  return token.startsWith('[') ? parseSet(token) : (character) => character === token;
}

/** Supports *, ? and [...]. A regular expression would backtrack exponentially on a pattern with many stars. */
export function parseGlob(text: string): Glob {
  if (!/[*?[]/.test(text)) return (name) => name === text;
  const steps = tokensOf(text).map((token) => (token === '*' ? undefined : oneCharacter(token)));
  return (name) => {
    const characters = [...name];
    let [step, at, lastStar, starAt] = [0, 0, -1, 0];
    while (at < characters.length) {
      if (step < steps.length && !steps[step]) [lastStar, starAt] = [step++, at];
      else if (steps[step]?.(characters[at]!)) [step, at] = [step + 1, at + 1];
      else if (lastStar >= 0) [step, at] = [lastStar + 1, ++starAt];
      else return false;
    }
    return steps.slice(step).every((rest) => !rest);
  };
}
