// Uses node:http, because undici refuses the bare LF that exporters written in shell put after headers.
import { request as requestHttp, STATUS_CODES, type ClientRequest, type IncomingMessage } from 'node:http';
import { request as requestHttps, type RequestOptions } from 'node:https';
import { isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { errorText } from '../errors.js';
import { authorizationOf } from './credentials.js';
import { hostOf, portOf, proxyFor } from './proxy.js';

export const MAX_HEADER_BYTES = 1 << 20;
// Strict parsing prevents request smuggling through proxies, and these responses are never forwarded.
const LENIENT = { insecureHTTPParser: true, maxHeaderSize: MAX_HEADER_BYTES };

export type Headers = Readonly<Record<string, string>>;

export interface HttpResponse {
  readonly response: IncomingMessage;
  /** Whether the connection has failed, which Node does not report on a body without a length. */
  readonly isBroken: () => boolean;
}

export function statusText(code: number): string {
  return `HTTP ${code} ${STATUS_CODES[code] ?? ''}`;
}

// Node would check the certificate against a Host header, and quote that header if it did not fit.
function peerOf(url: URL): { host: string; port: number; servername: string } {
  return { host: hostOf(url), port: portOf(url), servername: isIP(hostOf(url)) ? '' : hostOf(url) };
}

function send(peer: URL, options: RequestOptions): ClientRequest {
  return (peer.protocol === 'https:' ? requestHttps : requestHttp)({ ...LENIENT, ...peerOf(peer), ...options }).end();
}

function responseFrom(peer: URL, options: RequestOptions): Promise<HttpResponse> {
  return new Promise((resolve, reject) => {
    let [isAnswered, isBroken, isRepeated] = [false, false, false];
    const request = send(peer, options).on('response', (response) => {
      isAnswered = true;
      resolve({ response, isBroken: () => isBroken });
    });
    request.on('error', (error: NodeJS.ErrnoException) => {
      isBroken = true;
      // The server may close a kept connection just as it is used again.
      isRepeated = !isAnswered && request.reusedSocket && error.code === 'ECONNRESET';
      if (isRepeated) resolve(responseFrom(peer, options));
      else reject(error.code === 'HPE_HEADER_OVERFLOW' ? new Error('its headers are larger than 1 MiB') : error);
    });
    // A server that switches protocols causes only this event.
    request.on('close', () => isRepeated || reject(new Error('the server closed the connection without an answer')));
  });
}

function headersFor(proxy: URL): Headers {
  const authorization = authorizationOf(proxy);
  return authorization === undefined ? {} : { 'proxy-authorization': authorization };
}

function tunnelTo(url: URL, proxy: URL, signal: AbortSignal): Promise<Socket> {
  const path = `${url.hostname}:${portOf(url)}`;
  return new Promise((resolve, reject) => {
    send(proxy, { method: 'CONNECT', path, headers: { host: path, ...headersFor(proxy) }, signal, agent: false })
      .on('error', reject)
      .on('connect', ({ statusCode = 0 }, socket) => {
        if (statusCode >= 200 && statusCode < 300) return resolve(socket);
        socket.destroy();
        reject(new Error(statusText(statusCode)));
      });
  });
}

/** Sends one GET, through the proxy that the environment names for it. The URL's user and password are not sent. */
export async function get(url: URL, headers: Headers, signal: AbortSignal): Promise<HttpResponse> {
  const path = url.pathname + url.search;
  const proxy = proxyFor(url);
  if (!proxy) return responseFrom(url, { path, headers, signal });
  const throwProxyError = (error: unknown): never => {
    throw new Error(`the proxy ${proxy.host}: ${errorText(error)}`);
  };
  if (url.protocol === 'http:') {
    const all = { host: url.host, ...headersFor(proxy), ...headers };
    return responseFrom(proxy, { path: url.origin + path, headers: all, signal }).catch(throwProxyError);
  }
  const socket = await tunnelTo(url, proxy, signal).catch(throwProxyError);
  const createConnection = (): Socket => connectTls({ ...peerOf(url), socket });
  return responseFrom(url, { path, headers: { host: url.host, ...headers }, signal, createConnection });
}
