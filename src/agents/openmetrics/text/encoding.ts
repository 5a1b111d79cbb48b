import { isUtf8 } from 'node:buffer';
import { NEWLINE } from './chunks.js';

const BOM = /^\ufeff+/;

export interface Decoded {
  /** In UTF-8 without a byte-order mark. Its lines end in LF or CRLF. */
  readonly text: Buffer;
  /** Set if the encoding had to be guessed. */
  readonly warning?: string;
}

// Without a byte-order mark, UTF-16 is recognized by the zero bytes in its first characters.
function utf16Of(bytes: Buffer): string | undefined {
  const start = bytes.toString('latin1', 0, 4);
  const even = bytes.subarray(0, bytes.length & ~1);
  if (/^(\xff\xfe|[^\0]\0[^\0]\0)/.test(start)) return even.toString('utf16le');
  return /^(\xfe\xff|\0[^\0]\0[^\0])/.test(start) ? Buffer.from(even).swap16().toString('utf16le') : undefined;
}

function asDeclared(bytes: Buffer, charset: string | undefined): string | undefined {
  try {
    return charset === undefined ? undefined : new TextDecoder(charset, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function normalized(text: string): Buffer {
  return Buffer.from((text.includes('\n') ? text : text.replaceAll('\r', '\n')).replace(BOM, ''));
}

// Only invalid lines are read as Latin-1, which keeps labels distinct where U+FFFD would make them equal.
function guessed(bytes: Buffer): Decoded {
  let [first, counted, line] = [0, 0, 1];
  const raw = bytes.toString('latin1');
  const text = raw.replace(/(?<=^|\n)[^\n\x80-\xff]*[\x80-\xff][^\n]*/g, (latin1, at: number) => {
    const own = Buffer.from(latin1, 'latin1');
    if (isUtf8(own)) return own.toString();
    for (; first === 0 && counted < at; counted++) if (bytes[counted] === NEWLINE) line++;
    first = line;
    return latin1;
  });
  return { text: normalized(text), warning: `line ${first}: it is not UTF-8, and was read as Latin-1` };
}

/** `charset` is from Content-Type, and is used only for invalid UTF-8 because servers often declare a wrong one. */
export function decode(bytes: Buffer, charset?: string): Decoded {
  const utf16 = utf16Of(bytes);
  if (utf16 !== undefined) return { text: normalized(utf16) };
  if (isUtf8(bytes))
    return { text: bytes[0]! < 0x80 && bytes.includes(NEWLINE) ? bytes : normalized(bytes.toString()) };
  const declared = asDeclared(bytes, charset);
  return declared === undefined ? guessed(bytes) : { text: normalized(declared) };
}
