import { visible } from '../text/visible.js';

/**
 * A malformed document, or one beyond a limit. The message quotes at most one character, to keep secrets out of logs.
 */
export class JsonSyntaxError extends SyntaxError {
  override readonly name = 'JsonSyntaxError';
  /** From 1. */
  readonly line: number;
  /** From 1, in UTF-16 code units. */
  readonly column: number;

  constructor(problem: string, text: string, offset: number) {
    let line = 1;
    let lineStart = 0;
    for (let at = 0; at < offset; at++) {
      const code = text.charCodeAt(at);
      if (code === 0x0a || (code === 0x0d && text[at + 1] !== '\n')) {
        line++;
        lineStart = at + 1;
      }
    }
    const column = offset - lineStart + 1;
    super(`line ${line}, column ${column}: ${problem}`);
    this.line = line;
    this.column = column;
  }
}

/** A value that does not fit its field. The message omits the value, which may be a secret. */
export class JsonValueError extends Error {
  override readonly name = 'JsonValueError';

  constructor(
    /** A JSON pointer from the root of the document. */
    readonly pointer: string,
    problem: string,
  ) {
    super(`${visible(pointer) || 'the document'}: ${problem}`);
  }
}
