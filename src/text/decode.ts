function encodingOf(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  const [first, second] = bytes;
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

/** A file as an editor saved it, in UTF-8 or UTF-16, with or without a byte-order mark. Other bytes become U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  // Node's TextDecoder has big-endian UTF-16 only where it was built with all of ICU.
  const swapped = encoding === 'utf-16be' ? Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16() : bytes;
  const text = new TextDecoder(encoding === 'utf-8' ? encoding : 'utf-16le').decode(swapped);
  if (text.includes('\0')) throw new Error('it holds NUL bytes, so it is not text in UTF-8 or UTF-16');
  return text.replace(/^\ufeff+/, '');
}

/** The lines of a text, whichever way they end. */
export function linesOf(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}
