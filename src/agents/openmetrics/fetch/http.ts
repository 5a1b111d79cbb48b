import { get as getHttp, STATUS_CODES, type IncomingMessage } from 'node:http';
import { get as getHttps } from 'node:https';
import { isIP } from 'node:net';
import { pipeline } from 'node:stream';
import { createUnzip } from 'node:zlib';
import { collect } from '../../../system/file.js';

const MAX_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
// Asking for no format in particular gets the same one, and so the same names, as the stock agent.
const USUAL_HEADERS = { accept: '*/*', 'accept-encoding': 'gzip, deflate', 'user-agent': 'pcp-dmstats' };

export interface Download {
  readonly bytes: Buffer;
  readonly isOpenMetrics: boolean;
}

export interface DownloadOptions {
  readonly timeoutMs: number;
  readonly maxBytes: number;
  /** Hears each response's status, even if its body then fails. */
  readonly onStatus: (code: number) => void;
}

type Headers = Readonly<Record<string, string>>;

function responseTo(url: URL, headers: Headers, signal: AbortSignal): Promise<IncomingMessage> {
  // Node would check the certificate against a Host header, and quote that header if it did not fit.
  const servername = url.hostname.startsWith('[') || isIP(url.hostname) ? '' : url.hostname;
  const options = { headers: { ...USUAL_HEADERS, ...headers }, signal, servername };
  return new Promise((resolve, reject) => {
    let isAnswered = false;
    const request = (url.protocol === 'https:' ? getHttps : getHttp)(url, options, (response) => {
      isAnswered = true;
      resolve(response);
    });
    request.on('error', (error: NodeJS.ErrnoException) => {
      // The server may close a kept connection just as it is used again.
      const isStale = !isAnswered && request.reusedSocket && error.code === 'ECONNRESET';
      if (isStale) resolve(responseTo(url, headers, signal));
      else reject(error);
    });
    // All that is heard of a server that switches to another protocol.
    request.on('close', () => reject(new Error('the server closed the connection without an answer')));
  });
}

function redirected(from: URL, location: string): URL {
  const to = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (to?.protocol !== 'http:' && to?.protocol !== 'https:') throw new Error('a redirect leads to no HTTP address');
  if (to.origin === from.origin) [to.username, to.password] = [from.username, from.password];
  else to.username = to.password = '';
  return to;
}

async function bodyOf(response: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const encoding = response.headers['content-encoding']?.toLowerCase() || 'identity';
  if (!/^(identity|(x-)?gzip|deflate)$/.test(encoding)) throw new Error('it is compressed, but not by gzip or deflate');
  try {
    return await collect(encoding === 'identity' ? response : pipeline(response, createUnzip(), () => {}), maxBytes);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code === 'ECONNRESET' || code === 'Z_BUF_ERROR' ? new Error('the answer broke off before its end') : error;
  }
}

async function follow(url: URL, headers: Headers, signal: AbortSignal, options: DownloadOptions): Promise<Download> {
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await responseTo(url, headers, signal);
    const { statusCode: code = 0, headers: answer } = response;
    options.onStatus(code);
    try {
      if (code >= 200 && code < 300) {
        const isOpenMetrics = /^application\/openmetrics-text/i.test(answer['content-type'] ?? '');
        return { bytes: await bodyOf(response, options.maxBytes), isOpenMetrics };
      }
      if (!REDIRECTS.has(code) || !answer.location) throw new Error(`HTTP ${code} ${STATUS_CODES[code] ?? ''}`);
      const next = redirected(url, answer.location);
      // For good: a stranger must not steer a request with the headers, even back to where they belong.
      if (next.origin !== url.origin) headers = {};
      url = next;
    } finally {
      if (!response.readableEnded) response.destroy();
    }
  }
  throw new Error(`more than ${MAX_REDIRECTS} redirects`);
}

/** One deadline covers all of it, and the size is counted after decompression. */
export async function download(url: URL, headers: Headers, options: DownloadOptions): Promise<Download> {
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), options.timeoutMs);
  try {
    return await follow(url, headers, deadline.signal, options);
  } catch (error) {
    throw deadline.signal.aborted ? new Error(`timed out after ${options.timeoutMs} ms`) : error;
  } finally {
    clearTimeout(timer);
  }
}
