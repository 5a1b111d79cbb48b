import { writeSync } from 'node:fs';
import { visible } from '../../text/visible.js';

const STDOUT = 1;
const STDERR = 2;
const pause = new Int32Array(new SharedArrayBuffer(4));

/** Writes to standard output, and waits for a slow reader so that nothing piles up. A closed pipe ends the program. */
export function print(text: string | Uint8Array): void {
  const bytes = typeof text === 'string' ? Buffer.from(text) : text;
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(STDOUT, bytes, written);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EPIPE') process.exit(0);
      if (code !== 'EAGAIN') throw new Error(`cannot write the report: ${(error as Error).message}`, { cause: error });
      Atomics.wait(pause, 0, 0, 1);
    }
  }
}

export function warn(message: string): void {
  writeSync(STDERR, `pcp-dmstats: ${visible(message)}\n`);
}
