/** Whether a device's name fits a shell pattern. */
export type Pattern = (name: string) => boolean;

const TOKEN = /\[[!^]?\]?[^\]]*\]|[^]/gu;

function oneCharacter(token: string): RegExp {
  if (token === '?') return /[^]/u;
  if (token === '[') throw new Error('a "[" is not closed');
  if (token.length <= 2 && token[0] !== '[') return new RegExp(`\\u{${token.codePointAt(0)!.toString(16)}}`, 'u');
  const [, negation, set] = /^\[([!^]?)(.*)\]$/su.exec(token)!;
  try {
    return new RegExp(`[${negation && '^'}${set!.replace(/[\\\]^[]/g, '\\$&')}]`, 'u');
  } catch {
    throw new Error(`${token} has a range that runs backwards`);
  }
}

/** *, ? and [...]. Not one regular expression, which many stars would make take for ever. */
export function parsePattern(text: string): Pattern {
  const steps = (text.match(TOKEN) ?? []).map((token) => (token === '*' ? undefined : oneCharacter(token)));
  return (name) => {
    const characters = [...name];
    let [step, at, lastStar, starAt] = [0, 0, -1, 0];
    while (at < characters.length) {
      if (step < steps.length && !steps[step]) [lastStar, starAt] = [step++, at];
      else if (steps[step]?.test(characters[at]!)) [step, at] = [step + 1, at + 1];
      else if (lastStar >= 0) [step, at] = [lastStar + 1, ++starAt];
      else return false;
    }
    return steps.slice(step).every((rest) => !rest);
  };
}
