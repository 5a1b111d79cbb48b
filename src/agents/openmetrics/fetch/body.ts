import { promisify } from 'node:util';
import { inflateRaw, unzip } from 'node:zlib';
import { collect, tooLarge } from '../../../system/file.js';
import type { HttpResponse } from './request.js';

const TRUNCATED = 'the answer broke off before its end';

// Some servers send "deflate" without the zlib wrapper that the standard asks for.
function isWrapped(bytes: Buffer): boolean {
  const start = bytes.length < 2 ? 0 : bytes.readUInt16BE();
  return start === 0x1f8b || ((start & 0x8f00) === 0x0800 && start % 31 === 0);
}

export interface Body {
  readonly bytes: Buffer;
  /** False if the body ended only by the connection closing, which a crash of the server would also cause. */
  readonly isDelimited: boolean;
}

export async function bodyOf({ response, isBroken }: HttpResponse, maxBytes: number): Promise<Body> {
  const { headers } = response;
  const encoding = headers['content-encoding']?.toLowerCase() || 'identity';
  if (!/^(identity|(x-)?gzip|deflate)$/.test(encoding)) throw new Error('it is compressed, but not by gzip or deflate');
  const hasLength = 'content-length' in headers || /chunked\s*$/i.test(headers['transfer-encoding'] ?? '');
  try {
    const bytes = await collect(response, maxBytes);
    if (encoding === 'identity' && !hasLength && isBroken()) throw new Error(TRUNCATED);
    if (encoding === 'identity') return { bytes, isDelimited: hasLength };
    const expand = promisify(encoding === 'deflate' && !isWrapped(bytes) ? inflateRaw : unzip);
    return { bytes: await expand(bytes, { maxOutputLength: maxBytes, chunkSize: 1 << 18 }), isDelimited: true };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(maxBytes);
    throw code === 'ECONNRESET' || code === 'Z_BUF_ERROR' ? new Error(TRUNCATED) : error;
  }
}
