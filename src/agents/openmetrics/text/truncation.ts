import { NEWLINE } from './chunks.js';

const EOF = /(?:^|\n)# EOF\s*$/;
const TAIL_BYTES = 256;

export interface Trimmed {
  readonly text: Buffer;
  readonly warning?: string;
}

/**
 * Detects a half-written text. Many sources omit the final newline, so that counts as truncation only if the text could
 * have been cut unnoticed and the source has not shown that it always omits it.
 */
export class TruncationDetector {
  private hadNewline = false;
  private hadEof = false;
  /** The series on the previous text's last line, if that line had no newline. */
  private unended: string | undefined;

  constructor(private readonly isFile: boolean) {}

  /** Drops a last line that may have lost digits. `isDelimited` is false for a response without a length. */
  trim(text: Buffer, isOpenMetrics: boolean, isDelimited = true): Trimmed {
    const whole = text.lastIndexOf(NEWLINE) + 1;
    const tail = text.subarray(-TAIL_BYTES).toString('latin1');
    const hasEof = EOF.test(tail);
    const hasNewline = /(?:^|\n)\s*$/.test(tail);
    const mayBeCut = this.isFile || !isDelimited;
    // A server that stops at the same series twice in a row omits the final newline, and was not cut off.
    const unended = hasNewline ? undefined : text.toString('latin1', whole, whole + TAIL_BYTES).replace(/\s[^}]*$/, '');
    const isDoubtful = !isDelimited && unended !== this.unended;
    const lacksEof = !hasEof && (isOpenMetrics || (mayBeCut && this.hadEof));
    const lacksNewline = !hasEof && !hasNewline && mayBeCut && (this.hadNewline || isDoubtful);
    this.hadEof ||= hasEof;
    this.hadNewline ||= hasNewline && whole > 0;
    this.unended = unended;
    if (!lacksEof && !lacksNewline) return { text };
    const warning = `it looks half written: ${lacksEof ? '"# EOF" is missing' : 'the last line has no end'}`;
    return { text: text.subarray(0, whole), warning };
  }
}
