import { NEWLINE } from './pieces.js';

const EOF = /(?:^|\n)# EOF\s*$/;
const TAIL_BYTES = 256;

export interface Trimmed {
  readonly text: Buffer;
  readonly complaint?: string;
}

/**
 * Tells a half-written text by its end. Many sources never end their last line, so a missing end counts only where
 * the format demands one, or where the same file has had one before.
 */
export class Ending {
  private hadNewline = false;
  private hadEof = false;

  constructor(private readonly isFile: boolean) {}

  /** Leaves out a last line that may have lost digits. */
  trim(text: Buffer, isOpenMetrics: boolean): Trimmed {
    const whole = text.lastIndexOf(NEWLINE) + 1;
    const tail = text.subarray(-TAIL_BYTES).toString('latin1');
    const hasEof = EOF.test(tail);
    const hasNewline = /(?:^|\n)\s*$/.test(tail);
    const lacksEof = !hasEof && (isOpenMetrics || this.hadEof);
    const lacksNewline = !hasEof && !hasNewline && this.hadNewline;
    this.hadEof ||= this.isFile && hasEof;
    this.hadNewline ||= this.isFile && hasNewline && whole > 0;
    if (!lacksEof && !lacksNewline) return { text };
    const complaint = `it looks half written: ${lacksEof ? '"# EOF" is missing' : 'the last line has no end'}`;
    return { text: text.subarray(0, whole), complaint };
  }
}
