import { writeSync } from 'node:fs';
import { visible } from '../../text/visible.js';

const STDOUT = 1;
const STDERR = 2;
const pause = new Int32Array(new SharedArrayBuffer(4));

/** Waits for a slow reader, so that nothing piles up. */
function writeAll(file: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(file, bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(pause, 0, 0, 1);
    }
  }
}

/** Writes to standard output. A closed pipe ends the program. */
export function print(text: string | Uint8Array): void {
  try {
    writeAll(STDOUT, typeof text === 'string' ? Buffer.from(text) : text);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EPIPE') process.exit(0);
    throw new Error(`cannot write the report: ${(error as Error).message}`, { cause: error });
  }
}

export function warn(message: string): void {
  try {
    writeAll(STDERR, Buffer.from(`pcp-dmstats: ${visible(message)}\n`));
  } catch {
    // A log on a full disk must cost neither the report nor its exit status.
  }
}
