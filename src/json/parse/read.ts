import { read } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { collect } from '../../system/file.js';
import type { JsonValue } from '../value.js';
import { JSON_LIMITS } from './limits.js';
import { parseJson } from './parse.js';

/** A document's text, its bytes, a file descriptor, or a stream. A string is never a path. */
export type JsonSource = string | Uint8Array | number | AsyncIterable<Uint8Array | string>;

const readInto = promisify(read);
const RETRY_MS = 5;

/** Avoids ReadStream, which closes the caller's descriptor on an early exit and fails on a non-blocking one. */
async function* chunksOfDescriptor(descriptor: number): AsyncGenerator<Uint8Array> {
  const buffer = Buffer.allocUnsafe(1 << 16);
  for (;;) {
    try {
      const { bytesRead } = await readInto(descriptor, buffer, 0, buffer.length, null);
      if (bytesRead === 0) return;
      yield Buffer.from(buffer.subarray(0, bytesRead));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      await setTimeout(RETRY_MS);
    }
  }
}

async function* chunksOfStream(stream: AsyncIterable<Uint8Array | string>): AsyncGenerator<Uint8Array> {
  for await (const chunk of stream) yield typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
}

export async function readSource(source: JsonSource): Promise<string | Uint8Array> {
  if (typeof source === 'string' || source instanceof Uint8Array) return source;
  if (typeof source === 'number') return collect(chunksOfDescriptor(source), JSON_LIMITS.bytes);
  if (typeof source?.[Symbol.asyncIterator] !== 'function') {
    throw new TypeError('the source must be a string, bytes, a file descriptor or a stream');
  }
  return collect(chunksOfStream(source), JSON_LIMITS.bytes);
}

/** Reads to the end. A descriptor is read from its current position, and stays open. */
export async function readJson(source: JsonSource): Promise<JsonValue> {
  return parseJson(await readSource(source));
}
