import { isAscii } from 'node:buffer';
import { decodeText } from '../../../text/decode.js';

export const NEWLINE = 0x0a;
/** Small enough for V8's young generation. A string of the whole text would get fresh pages at each reading. */
const PIECE_BYTES = 1 << 16;

/** A text in UTF-8 without a byte-order mark, whose lines end in LF or CRLF. Throws if the bytes are not text. */
export function utf8Of(bytes: Buffer): Buffer {
  if (bytes[0]! < 0x80 && bytes.includes(NEWLINE) && !bytes.includes(0)) return bytes;
  const text = decodeText(bytes);
  return Buffer.from(text.includes('\n') ? text : text.replaceAll('\r', '\n'));
}

/** The text, a run of whole lines at a time. */
export function* piecesOf(utf8: Buffer): Generator<string> {
  for (let start = 0; start < utf8.length;) {
    const piece = utf8.subarray(start, utf8.indexOf(NEWLINE, start + PIECE_BYTES) + 1 || utf8.length);
    start += piece.length;
    yield piece.toString(isAscii(piece) ? 'latin1' : 'utf8');
  }
}
