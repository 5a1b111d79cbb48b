import { constants } from 'node:fs';
import { dirname } from 'node:path';
import { close, fdatasync, fstat, mkdir, open, read, rename, writeFile } from './fs.js';

const CHUNK_BYTES = 1 << 16;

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

async function* chunksOf(file: number, firstBytes: number): AsyncGenerator<Uint8Array> {
  let room = Buffer.allocUnsafe(firstBytes);
  for (;;) {
    const { bytesRead } = await read(file, room, 0, room.length, null);
    if (bytesRead === 0) return;
    yield room.subarray(0, bytesRead);
    room = bytesRead < room.length ? room.subarray(bytesRead) : Buffer.allocUnsafe(CHUNK_BYTES);
  }
}

/** Refuses a pipe or a device, on which one of libuv's few threads could wait for ever. */
export async function readRegularFile(path: string, maxBytes: number): Promise<Buffer> {
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  try {
    const stats = await fstat(file);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > maxBytes) throw tooLarge(maxBytes);
    // The size may be wrong, as in /proc, or may grow meanwhile.
    return await collect(chunksOf(file, Math.max(stats.size + 1, CHUNK_BYTES)), maxBytes);
  } finally {
    await close(file);
  }
}

/** Appends to a file that anyone may read, or replaces its text, and waits until that is on the disk. */
export async function writeDurably(path: string, flags: 'a' | 'w', text: string): Promise<void> {
  const file = await open(path, flags, 0o644);
  try {
    await writeFile(file, text);
    await fdatasync(file);
  } finally {
    await close(file);
  }
}

/** A crash leaves the old text or the new. Calls for one path must not overlap. */
export async function replaceDurably(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true, mode: 0o755 });
  await writeDurably(`${path}.new`, 'w', text);
  await rename(`${path}.new`, path);
}
