import { writeFileSync } from 'node:fs';
import type { RequestListener } from 'node:http';
import { createServer, globalAgent } from 'node:https';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { download } from '../../../src/agents/openmetrics/fetch/http.js';
import { Fixture } from './fixture.js';

const fixture = new Fixture();
afterAll(() => fixture.remove());

const certificate = fixture.certificate('trusted');
globalAgent.options.ca = certificate.cert;
process.env.no_proxy = '*';
writeFileSync((process.env.NETRC = join(fixture.folder, 'netrc')), 'machine 127.0.0.1 login me password SECRET\n');

/** Redirects to the URL in the path, or else answers with the headers of the request. */
const redirectOrEcho: RequestListener = ({ url, headers }, response) => {
  if (url === '/') response.end(JSON.stringify(headers));
  else response.writeHead(302, { location: decodeURIComponent(url!.slice(1)) }).end();
};
const plain = async () => `http://${await fixture.serve(redirectOrEcho)}/`;
const secure = async () => `https://${await fixture.serve(createServer(certificate, redirectOrEcho))}/`;

/** The headers that the last server receives when each redirects to the next. */
async function headersAfter(...servers: string[]) {
  const url = new URL(servers.reduceRight((next, server) => server + encodeURIComponent(next)));
  const { bytes } = await download(url, { 'x-key': 'k' }, { timeoutMs: 20_000, maxBytes: 4096, onStatus: () => {} });
  return JSON.parse(String(bytes)) as Record<string, string>;
}

test('does not restore the headers when another origin redirects back', async () => {
  const [own, other] = [await plain(), await plain()];
  expect(await headersAfter(own, own)).toHaveProperty('x-key', 'k');
  expect(await headersAfter(own, other, own)).not.toHaveProperty('x-key');
});

test('sends a password from .netrc after a redirect to https, but not after one from https to http', async () => {
  const [http, https] = [await plain(), await secure()];
  expect(await headersAfter(http, https)).toHaveProperty('authorization', `Basic ${btoa('me:SECRET')}`);
  expect(await headersAfter(https, http)).not.toHaveProperty('authorization');
});
