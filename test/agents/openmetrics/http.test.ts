import { writeFileSync } from 'node:fs';
import { createServer, get, type RequestListener } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { deflateRawSync, deflateSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { PrivatePmcd } from '../../private-pmcd.js';
import { AGAIN, control, Fixture } from './fixture.js';

const fixture = new Fixture();
let pmcd: PrivatePmcd;
afterAll(() => fixture.remove());

const value = async (name: string) => (await pmcd.values(`openmetrics.${name}`))[`openmetrics.${name}`];
const status = async (source: string) => (await control(pmcd, 'status'))[source];
const basic = (login: string) => `Basic ${Buffer.from(login).toString('base64')}`;

/** Adds a source, and gives the status of its first scrape. */
async function add(name: string, ...lines: string[]) {
  fixture.configure(`${name}.url`, lines.join('\n'));
  await expect.poll(() => status(name), { timeout: 8000 }).toMatch(/^(success|incomplete|failed)/);
  return status(name);
}

/** A server that writes its own bytes. */
async function raw(answer: (socket: Socket) => void) {
  return `http://${await fixture.serve(({ socket }) => answer(socket))}/`;
}

describe('a server', () => {
  beforeAll(async () => void (pmcd = await fixture.ours()));

  test('that gives no length has no value served that may have lost digits', async () => {
    const head = 'HTTP/1.0 200 OK\r\n\r\nup 1\nqueue 45';
    let answer = (socket: Socket): unknown => socket.end(`${head}67\n`);
    await add('open', await raw((socket) => answer(socket)));
    expect(await value('open.queue')).toEqual({ '': '4567' });

    answer = (socket) => socket.write(head);
    expect([await value('open.queue'), await status('open')]).toEqual([
      AGAIN,
      expect.stringMatching(/^failed: timed out/),
    ]);
    answer = (socket) => socket.write(head, () => setTimeout(() => socket.resetAndDestroy(), 100));
    expect([await value('open.queue'), await status('open')]).toEqual([
      AGAIN,
      'failed: the answer broke off before its end',
    ]);
    answer = (socket) => socket.end(head);
    for (let round = 0; round < 2; round++) {
      expect([await value('open.queue'), await status('open')]).toEqual([{}, expect.stringContaining('half written')]);
    }
  });

  test('that gives no length and never ends its last line is accepted at the second scrape', async () => {
    let count = 8;
    const url = await raw((socket) => socket.end(`HTTP/1.0 200 OK\r\n\r\nup{k="a b"} ${++count}`));
    expect(await add('sloppy', url)).toContain('half written');
    expect([await value('sloppy.up'), await status('sloppy')]).toEqual([{ '0 k:a b': '10' }, 'success']);
  });

  const text = 'up{k="é€"} 1\n';
  const ok = 'HTTP/1.1 200 OK\r\nConnection: close\r\n';
  test.each<[string, string, Buffer | string]>([
    ['bare', `HTTP/1.1 200 OK\nContent-Length: ${Buffer.byteLength(text)}\nConnection: close\n\n`, text],
    ['mixed', `${ok}Content-Type: text/html\n\n`, text],
    ['long', `${ok}${`Set-Cookie: ${'a'.repeat(60_000)}\r\n`.repeat(3)}\r\n`, text],
    ['deflate', `${ok}Content-Encoding: deflate\r\n\r\n`, deflateSync(text)],
    ['rawDeflate', `${ok}Content-Encoding: deflate\r\n\r\n`, deflateRawSync(text)],
    ['charset', `${ok}Content-Type: text/plain; charset=iso-8859-15\r\n\r\n`, Buffer.from('up{k="é¤"} 1\n', 'latin1')],
  ])('is understood: %s', async (name, head, body) => {
    expect(await add(name, await raw((socket) => (socket.write(head), socket.end(body))))).toBe('success');
    expect(await value(`${name}.up`)).toEqual({ '0 k:é€': '1' });
  });

  test.each<[string, string, Buffer | string, string]>([
    ['huge', `${ok}A: ${'a'.repeat(1 << 21)}\r\n\r\n`, text, 'its headers are larger than 1 MiB'],
    ['short', `${ok}Content-Encoding: deflate\r\n\r\n`, deflateRawSync(text).subarray(0, 9), 'broke off'],
    ['chunk', `${ok}Transfer-Encoding: chunked\r\n\r\n`, '5\r\nup 12\r\n', 'broke off'],
    ['partial', 'HTTP/1.0 206 Partial Content\r\n\r\n', text, 'HTTP 206'],
  ])('is refused: %s', async (name, head, body, reason) => {
    const url = await raw((socket) => (socket.write(head), socket.end(body)));
    expect(await add(name, url)).toMatch(new RegExp(`^failed: .*${reason}`));
  });

  test("gets the login of a HEADER line, else the URL's, else that of its own host in .netrc", async () => {
    const received: Record<string, string | undefined> = {};
    const host = await fixture.serve(({ url, headers }, response) => {
      received[url!] = headers.authorization;
      response.end('up 1\n');
    });
    const away = await fixture.serve((_, response) =>
      response.writeHead(302, { location: `http://${host}/away` }).end(),
    );
    await add('nobody', `http://${host}/nobody`);
    writeFileSync(
      join(fixture.folder, 'netrc'),
      'machine b.test login b password b\nmachine 127.0.0.1 login me password SECRET\n',
    );
    await add('netrc', `http://${host}/netrc`);
    await add('percent', `http://me:100%sure%40é%@${host}/percent`);
    await add('header', `http://me:other@${host}/header`, 'HEADER: Authorization: Bearer token');
    writeFileSync(join(fixture.folder, 'netrc'), 'default login anyone password SECRET\n');
    await add('fallback', `http://${host}/fallback`);
    await add('away', `http://${away}/`);
    expect(received).toStrictEqual({
      '/nobody': undefined,
      '/netrc': basic('me:SECRET'),
      '/percent': basic('me:100%sure@é%'),
      '/header': 'Bearer token',
      '/fallback': undefined,
      '/away': undefined,
    });
    expect(pmcd.log('openmetrics')).not.toContain('SECRET');
  });
});

test('a proxy carries http and https but for no_proxy, and alone gets its password', async () => {
  const answer: RequestListener = ({ headers }, response) =>
    response.end(`up{got="${headers['proxy-authorization']}"} 1\n`);
  const [plain, exempt, barred] = [
    await fixture.serve(answer),
    await fixture.serve(answer),
    await fixture.serve(answer),
  ];
  const secure = await fixture.serve(createSecureServer(fixture.certificate('trusted'), answer));
  const stranger = await fixture.serve(createSecureServer(fixture.certificate('other'), answer));
  const carried = new Set<string>();
  const proxy = createServer(({ url, headers }, response) => {
    carried.add(`${url} ${headers.host} ${headers['proxy-authorization']}`);
    get(`http://${plain}/`, (upstream) => upstream.pipe(response));
  }).on('connect', ({ url, headers }, socket) => {
    if (url !== secure && url !== stranger) return void socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
    if (url === secure) carried.add(`${url} ${headers['proxy-authorization']}`);
    const upstream = connect(Number(url.split(':')[1]), '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    for (const end of [socket, upstream]) end.on('error', () => {});
    socket.pipe(upstream).pipe(socket);
  });
  const address = await fixture.serve(proxy);
  const url = `http://me:SECRET%@${address}`;
  const [PCP_PMDAS_DIR, SSL_CERT_FILE] = [fixture.folder, join(fixture.folder, 'trusted.pem')];
  const env = { http_proxy: url, https_proxy: url, no_proxy: `b.test,${exempt}`, SSL_CERT_FILE };
  pmcd = await fixture.ours({
    flags: ['--use-openssl-ca'],
    args: ['-c', `${PCP_PMDAS_DIR}/openmetrics/config.d/via`],
    env,
  });

  const urls = { plain: `http://${plain}/m?a=1`, exempt: `http://${exempt}/`, secure: `https://${secure}/` };
  const refused = { stranger: `https://${stranger}/`, barred: `https://${barred}/` };
  for (const [name, each] of Object.entries({ ...urls, ...refused })) fixture.configure(`via/${name}.url`, each);
  await expect
    .poll(() => control(pmcd, 'status'), { timeout: 8000 })
    .toMatchObject({
      plain: 'success',
      exempt: 'success',
      secure: 'success',
      stranger: expect.stringMatching(/^failed: self.signed certificate/),
      barred: `failed: the proxy ${address}: HTTP 403 Forbidden`,
    });
  for (const name in urls) expect(await value(`${name}.up`)).toEqual({ '0 got:undefined': '1' });
  const login = basic('me:SECRET%');
  expect(carried).toEqual(new Set([`${urls.plain} ${plain} ${login}`, `${secure} ${login}`]));
  expect(pmcd.log('openmetrics')).not.toContain('SECRET');
});
