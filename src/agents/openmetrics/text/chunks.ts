import { isAscii } from 'node:buffer';

export const NEWLINE = 0x0a;
/** Chunks fit V8's young generation, where one string for the whole text would allocate new pages at each scrape. */
const CHUNK_BYTES = 1 << 16;

/** Splits the text into chunks of whole lines. */
export function* chunksOf(utf8: Buffer): Generator<string> {
  for (let start = 0; start < utf8.length;) {
    const chunk = utf8.subarray(start, utf8.indexOf(NEWLINE, start + CHUNK_BYTES) + 1 || utf8.length);
    start += chunk.length;
    yield chunk.toString(isAscii(chunk) ? 'latin1' : 'utf8');
  }
}

/** Copies a slice, because V8 keeps the whole parent string alive as long as a slice of it exists. */
export function copyString(slice: string): string {
  return Buffer.from(slice).toString();
}
