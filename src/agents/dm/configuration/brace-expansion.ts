import { NeverMatches, tokensOf } from './glob.js';

const MAX_DEPTH = 8;
const MAX_CHARACTERS = 2 ** 18;
const RANGE = /^(?:(\d{1,9})\.\.(\d{1,9})|([a-z])\.\.([a-z])|([A-Z])\.\.([A-Z]))$/;

/** Expands a,b and {a,b} and {1..3}. Expansions multiply, so all rules of a file share one size limit. */
export class BraceExpander {
  private charactersLeft = MAX_CHARACTERS;

  /** Throws NeverMatches past the limits. */
  expand(text: string): string[] {
    return /[,{]/.test(text) ? this.items(tokensOf(text), 0).filter((item) => item !== '') : [text];
  }

  private counted(item: string): string {
    this.charactersLeft -= item.length + 1;
    if (this.charactersLeft < 0)
      throw new NeverMatches(`the file's lists come to more than ${MAX_CHARACTERS} characters`);
    return item;
  }

  private items(tokens: readonly string[], depth: number): string[] {
    if (depth > MAX_DEPTH) throw new NeverMatches(`its braces are nested more than ${MAX_DEPTH} deep`);
    const items: string[][] = [];
    let [starts, plain] = [[''], ''];
    const append = (ends: readonly string[]): void => {
      starts = starts.flatMap((start) => ends.map((end) => this.counted(start + plain + end)));
      plain = '';
    };
    for (let at = 0; at <= tokens.length; at++) {
      if (at === tokens.length || tokens[at] === ',') {
        append(['']);
        items.push(starts);
        starts = [''];
      } else if (tokens[at] === '{') {
        const inner = tokens.slice(at + 1, closingOf(tokens, at));
        append(this.range(inner.join('')) ?? this.items(inner, depth + 1));
        at += inner.length + 1;
      } else {
        plain += tokens[at];
      }
    }
    return items.flat();
  }

  private range(text: string): string[] | undefined {
    const ends = RANGE.exec(text)?.slice(1).filter(Boolean);
    if (!ends) return undefined;
    const isNumeric = /\d/.test(text);
    const values = ends.map((end) => (isNumeric ? Number(end) : end.charCodeAt(0)));
    const width = ends.some((end) => /^0\d/.test(end)) ? Math.max(...ends.map((end) => end.length)) : 0;
    const items: string[] = [];
    for (let value = Math.min(...values); value <= Math.max(...values); value++) {
      items.push(this.counted(isNumeric ? String(value).padStart(width, '0') : String.fromCharCode(value)));
    }
    return items;
  }
}

function closingOf(tokens: readonly string[], opening: number): number {
  for (let at = opening, depth = 0; at < tokens.length; at++) {
    if (tokens[at] === '{') depth++;
    else if (tokens[at] === '}' && --depth === 0) return at;
  }
  throw new NeverMatches('a "{" is not closed');
}
