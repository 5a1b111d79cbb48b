import { eastAsianWidth } from 'get-east-asian-width';

const ASCII = /^[ -~]*$/;
// Combining marks, format characters, and the vowels and finals that join a Korean syllable.
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/u;

/** The columns that the text takes in a terminal. It must hold no control character. */
export function terminalWidth(text: string): number {
  if (ASCII.test(text)) return text.length;
  let width = 0;
  for (const character of text) if (!ZERO_WIDTH.test(character)) width += eastAsianWidth(character.codePointAt(0)!);
  return width;
}
