// The Prometheus and the OpenMetrics text format. No complaint quotes the text: a server may echo a header in it.
import { piecesOf } from './pieces.js';

export const MAX_LINE_LENGTH = 1 << 16;
export const MAX_SAMPLES = 250_000;

const SPACE = 0x20;
const HASH = 0x23;
const OPEN = 0x7b;
/** A name, and the labels if they are closed. It always matches, and never passes the end of the line. */
const KEY = /[^ \t\r\n{]*(?:[ \t]*\{[^"}\n]*(?:"[^"\\\n]*(?:\\[^\n][^"\\\n]*)*"[^"}\n]*)*\})?/y;
const COMMENT = /^#\s+(HELP|TYPE|UNIT|PCP5?)\s/;

/** The last run of comments before a sample, by keyword, each without its keyword. */
export type Comments = Partial<Record<'HELP' | 'TYPE' | 'UNIT' | 'PCP' | 'PCP5', string>>;

export interface Sample {
  readonly line: number;
  /** The name and labels as they were written. A source repeats them at each reading, so they are parsed only once. */
  readonly key: string;
  readonly value: string;
  readonly comments: Comments;
}

export type Refuse = (line: number, reason: string) => void;

function skipBlanks(text: string, at: number, end: number): number {
  while (at < end && text.charCodeAt(at) <= SPACE) at++;
  return at;
}

// What follows the value is a timestamp or an exemplar, and PCP has a place for neither.
function sampleAt(text: string, start: number, end: number, line: number, comments: Comments): Sample | string {
  if (end - start > MAX_LINE_LENGTH) return 'the line is too long';
  KEY.lastIndex = start;
  KEY.test(text);
  const keyEnd = KEY.lastIndex;
  const valueStart = skipBlanks(text, keyEnd, end);
  if (valueStart === end) return 'expected a name and a value';
  if (text.charCodeAt(valueStart) === OPEN) return 'the labels are not closed';
  let valueEnd = valueStart;
  while (valueEnd < end && text.charCodeAt(valueEnd) > SPACE) valueEnd++;
  return { line, key: text.slice(start, keyEnd), value: text.slice(valueStart, valueEnd), comments };
}

function addComment(comments: Comments, line: string): void {
  const [opening, keyword] = COMMENT.exec(line) ?? [];
  if (opening === undefined) return;
  if (keyword === 'PCP') comments.PCP5 = undefined;
  comments[keyword as keyof Comments] = line.slice(opening.length);
}

class Parser {
  private comments: Comments = {};
  private followsSample = false;
  private line = 0;
  private count = 0;

  constructor(private readonly refuse: Refuse) {}

  samplesIn(text: string): Sample[] {
    const samples: Sample[] = [];
    for (let next = 0; next < text.length;) {
      const newline = text.indexOf('\n', next);
      const end = newline < 0 ? text.length : newline;
      const start = skipBlanks(text, next, end);
      next = end + 1;
      this.line++;
      if (start === end) continue;
      const isComment = text.charCodeAt(start) === HASH;
      if (isComment && this.followsSample) this.comments = {};
      this.followsSample = !isComment;
      if (isComment) {
        addComment(this.comments, text.slice(start, Math.min(end, start + MAX_LINE_LENGTH)));
        continue;
      }
      if (++this.count > MAX_SAMPLES) throw new Error(`it has more than ${MAX_SAMPLES} samples`);
      const sample = sampleAt(text, start, end, this.line, this.comments);
      if (typeof sample === 'string') this.refuse(this.line, sample);
      else samples.push(sample);
    }
    return samples;
  }
}

/** A text's samples, some hundreds at a time, so that the caller can let other work run between. */
export function* batchesOf(utf8: Buffer, refuse: Refuse): Generator<Sample[]> {
  const parser = new Parser(refuse);
  for (const piece of piecesOf(utf8)) yield parser.samplesIn(piece);
}

/** A copy that stands alone. V8 keeps a whole string in memory for as long as any slice of it is. */
export function detached(slice: string): string {
  return Buffer.from(slice).toString();
}
