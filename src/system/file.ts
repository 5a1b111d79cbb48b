import { constants } from 'node:fs';
import { open } from 'node:fs/promises';

export function tooLarge(maxBytes: number): Error {
  return new Error(`it is larger than ${maxBytes / 2 ** 20} MiB`);
}

/** A stream's bytes. Stops reading, and throws, once there are too many. */
export async function collect(stream: AsyncIterable<Uint8Array>, maxBytes: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of stream) {
    if ((length += chunk.length) > maxBytes) throw tooLarge(maxBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, length);
}

/** Refuses a pipe or a device, on which one of libuv's few threads could wait for ever. */
export async function readRegularFile(path: string, maxBytes: number): Promise<Buffer> {
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  try {
    const stats = await file.stat();
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > maxBytes) throw tooLarge(maxBytes);
    // The size may be wrong, as in /proc, or may grow meanwhile.
    const highWaterMark = Math.max(stats.size + 1, 1 << 16);
    return await collect(file.createReadStream({ autoClose: false, highWaterMark }), maxBytes);
  } finally {
    await file.close();
  }
}
