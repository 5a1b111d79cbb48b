import { bodyOf, type Body } from './body.js';
import { authorizationOf } from './credentials.js';
import { netrcAuthorization } from './netrc.js';
import { get, statusText, type Headers } from './request.js';

const MAX_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const PARTIAL_CONTENT = 206;
// Accepting any type gets the same format, and so the same metric names, as the stock agent.
const DEFAULT_HEADERS = { accept: '*/*', 'accept-encoding': 'gzip, deflate', 'user-agent': 'pcp-dmstats' };

export interface Download extends Body {
  /** The Content-Type, or an empty string. */
  readonly type: string;
}

export interface DownloadOptions {
  readonly timeoutMs: number;
  readonly maxBytes: number;
  /** Called with each response's status, even if its body then fails. */
  readonly onStatus: (code: number) => void;
}

function redirected(from: URL, location: string): URL {
  const to = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (to?.protocol !== 'http:' && to?.protocol !== 'https:') throw new Error('a redirect leads to no HTTP address');
  return to;
}

function authorized(authorization: string | undefined): Headers {
  return authorization === undefined ? {} : { authorization };
}

async function follow(url: URL, own: Headers, signal: AbortSignal, options: DownloadOptions): Promise<Download> {
  const authorization = own.authorization ?? authorizationOf(url) ?? (await netrcAuthorization(url));
  let headers = { ...own, ...authorized(authorization) };
  let wasSecure = false;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const received = await get(url, { ...DEFAULT_HEADERS, ...headers }, signal);
    const { response } = received;
    const { statusCode: code = 0, headers: responseHeaders } = response;
    options.onStatus(code);
    try {
      if (code >= 200 && code < 300 && code !== PARTIAL_CONTENT) {
        return { ...(await bodyOf(received, options.maxBytes)), type: responseHeaders['content-type'] ?? '' };
      }
      if (!REDIRECTS.has(code) || !responseHeaders.location) throw new Error(statusText(code));
      const next = redirected(url, responseHeaders.location);
      wasSecure ||= url.protocol === 'https:';
      const isDowngrade = wasSecure && next.protocol === 'http:';
      // The headers stay dropped even after a redirect back, so that another origin cannot choose where they go.
      if (next.origin !== url.origin) {
        const isSameHost = next.hostname === url.hostname && headers.authorization !== undefined;
        headers = authorized(isSameHost && !isDowngrade ? await netrcAuthorization(next) : undefined);
      }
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
    const whole = await follow(url, headers, deadline.signal, options);
    // An abort closes the connection, which looks like the normal end of a body without a length.
    if (!whole.isDelimited) deadline.signal.throwIfAborted();
    return whole;
  } catch (error) {
    throw deadline.signal.aborted ? new Error(`timed out after ${options.timeoutMs} ms`) : error;
  } finally {
    clearTimeout(timer);
  }
}
