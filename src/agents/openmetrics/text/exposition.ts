// Parses the Prometheus and OpenMetrics text formats. Warnings never quote the text, which may echo a secret header.
import { chunksOf } from './chunks.js';
import { CommentIndex } from './comments.js';
import { parseSeries } from './series.js';

export const MAX_LINE_LENGTH = 1 << 16;
export const MAX_SAMPLES = 250_000;

const SPACE = 0x20;
const HASH = 0x23;
const OPEN = 0x7b;
/** A name, and the labels if they are closed. It always matches, and never passes the end of the line. */
const KEY = /[^ \t\r\n{]*(?:[ \t]*\{[^"}\n]*(?:"[^"\\\n]*(?:\\[^\n][^"\\\n]*)*"[^"}\n]*)*\})?/y;
/** The timestamp, exemplar or comment after a value, which are ignored because PCP cannot represent them. */
const TAIL = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?\s*)?(?:#|$)/i;

export interface Sample {
  readonly line: number;
  /** The unparsed name and labels, which repeat in each scrape and so serve as a cache key. */
  readonly key: string;
  readonly value: string;
}

export type OnSkip = (line: number, reason: string) => void;

// NUL is not blank, because a crash can leave NULs in place of a value's last digits.
function isBlank(code: number): boolean {
  return code <= SPACE && code > 0;
}

function skipBlanks(text: string, at: number, end: number): number {
  while (at < end && isBlank(text.charCodeAt(at))) at++;
  return at;
}

function sampleAt(text: string, start: number, end: number, line: number): Sample | string {
  if (end - start > MAX_LINE_LENGTH) return 'the line is too long';
  KEY.lastIndex = start;
  KEY.test(text);
  const keyEnd = KEY.lastIndex;
  const valueStart = skipBlanks(text, keyEnd, end);
  if (valueStart === end) return 'expected a name and a value';
  if (text.charCodeAt(valueStart) === OPEN) return 'the labels are not closed';
  let valueEnd = valueStart;
  while (valueEnd < end && !isBlank(text.charCodeAt(valueEnd))) valueEnd++;
  const tailStart = skipBlanks(text, valueEnd, end);
  if (tailStart < end && !TAIL.test(text.slice(tailStart, end))) return 'more than a timestamp follows the value';
  return { line, key: text.slice(start, keyEnd), value: text.slice(valueStart, valueEnd) };
}

function nameOf(sample: Sample | string): string {
  return typeof sample === 'string' ? '' : (/^[^\s{]+/.exec(sample.key)?.[0] ?? parseSeries(sample.key)?.name ?? '');
}

class Parser {
  private line = 0;
  private count = 0;

  constructor(
    private readonly onSkip: OnSkip,
    private readonly comments: CommentIndex,
  ) {}

  samplesIn(text: string): Sample[] {
    const samples: Sample[] = [];
    for (let next = 0; next < text.length;) {
      const newline = text.indexOf('\n', next);
      const end = newline < 0 ? text.length : newline;
      const start = skipBlanks(text, next, end);
      next = end + 1;
      this.line++;
      if (start === end) continue;
      if (text.charCodeAt(start) === HASH) {
        this.comments.add(text.slice(start, Math.min(end, start + MAX_LINE_LENGTH)));
        continue;
      }
      if (++this.count > MAX_SAMPLES) throw new Error(`it has more than ${MAX_SAMPLES} samples`);
      const sample = sampleAt(text, start, end, this.line);
      if (this.comments.hasPending) this.comments.givePendingTo(nameOf(sample));
      if (typeof sample === 'string') this.onSkip(this.line, sample);
      else samples.push(sample);
    }
    return samples;
  }
}

/** A text's samples, some hundreds at a time, so that the caller can let other work run between. */
export function* batchesOf(utf8: Buffer, onSkip: OnSkip, comments = new CommentIndex()): Generator<Sample[]> {
  const parser = new Parser(onSkip, comments);
  for (const chunk of chunksOf(utf8)) yield parser.samplesIn(chunk);
}
