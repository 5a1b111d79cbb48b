import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import type { IncomingHttpHeaders, RequestListener } from 'node:http';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseLabels } from '../../pminfo.js';
import type { PrivatePmcd } from '../../private-pmcd.js';
import { AGAIN, control, Fixture } from './fixture.js';

const fixture = new Fixture();
let pmcd: PrivatePmcd;

const values = (name: string) => pmcd.values(`openmetrics.${name}`);
const value = async (name: string) => (await values(name))[`openmetrics.${name}`];
const eventually = <Value>(look: () => Promise<Value> | Value) => expect.poll(look, { timeout: 8000 });
const statuses = async () => (await pmcd.client('pminfo', 'openmetrics.any'), control(pmcd, 'status'));
const status = async (source: string) => (await statuses())[source];

const trusted = fixture.certificate('trusted');

beforeAll(async () => {
  pmcd = await fixture.ours({
    flags: ['--use-openssl-ca'],
    env: { SSL_CERT_FILE: join(fixture.folder, 'trusted.pem') },
  });
});
afterAll(() => fixture.remove());

describe('config.d', () => {
  test('may be absent, and is not made', async () => {
    expect(await control(pmcd, 'calls')).toEqual({ control: '0' });
    expect(readdirSync(fixture.folder)).not.toContain('openmetrics');
  });

  test('is followed as files come, change and go', async () => {
    fixture.source('deep.er.app', 'a 1\nb 2\n');
    await eventually(() => value('deep.er.app.b')).toEqual({ '': '2' });
    fixture.source('deep.er.app', 'a 3\nb 4\n', 'FILTER: EXCLUDE METRIC b');
    await eventually(() => values('deep')).toEqual({ 'openmetrics.deep.er.app.a': { '': '3' } });
    rmSync(join(fixture.configD, 'deep.er.app.url'));
    await eventually(async () => (await pmcd.client('pminfo', 'openmetrics.deep')).stderr).toContain('Unknown');
    expect(await status('deep.er.app')).toBeUndefined();
  });

  test('is followed through a link, past files that are no sources', async () => {
    const target = join(fixture.folder, 'target.url');
    writeFileSync(target, fixture.expose('one', 'a 1\n'));
    symlinkSync(target, join(fixture.configD, 'linked.url'));
    symlinkSync('nowhere', join(fixture.configD, 'broken.url'));
    symlinkSync('.', join(fixture.configD, 'loop'));
    for (const name of ['README', 'control.url', 'bad-name.url'])
      fixture.configure(name, fixture.expose('one', 'a 1\n'));
    await eventually(() => value('linked.a')).toEqual({ '': '1' });
    writeFileSync(target, fixture.expose('two', 'a 2\n'));
    await eventually(() => value('linked.a')).toEqual({ '': '2' });
    expect(Object.keys(await control(pmcd, 'calls'))).toEqual(['control', 'linked']);
    expect(pmcd.log('openmetrics')).toMatch(/ignored .*bad-name.url: name it/);
  });

  test.each([
    ['bom', (text: string) => Buffer.from(`\ufeff${text}`)],
    ['little', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['big', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('takes files that were saved on Windows: %s', async (name, encode) => {
    const url = fixture.expose(name, encode('# HELP a Né\r\na{k="é"} 1\r\nb 2\r\n'));
    fixture.configure(`${name}.url`, encode(`${url}\r\nFILTER: EXCLUDE METRIC b$\r\n`), 0o755);
    await eventually(() => values(name)).toEqual({ [`openmetrics.${name}.a`]: { '0 k:é': '1' } });
    expect(await status(name)).toBe('success');
  });
});

describe('series', () => {
  test('come and go with their source, and a metric that is gone has no values', async () => {
    fixture.source('flux', 'a{k="x"} 1\na{k="y"} 2\nb 3\n');
    await eventually(() => value('flux.a')).toEqual({ '0 k:x': '1', '1 k:y': '2' });
    fixture.expose('flux', 'a{k="z"} 4\na{k="y"} 5\nc 6\n');
    expect(await value('flux.a')).toEqual({ '2 k:z': '4', '1 k:y': '5' });
    expect([await value('flux.b'), await value('flux.c')]).toEqual([{}, { '': '6' }]);
  });

  test('with labels are never served as the series without labels', async () => {
    fixture.source('mixed', 'a 10\na{k="x"} 3\nb{k="x"} 4\nb 20\n');
    await eventually(() => value('mixed.a')).toEqual({ '': '10' });
    expect(await value('mixed.b')).toEqual({ '0 k:x': '4', '1 ': '20' });
    expect(await status('mixed')).toMatch(/^incomplete: line 2: it has labels/);
  });

  test('keep labels that need escapes, and names that differ only after a space', async () => {
    fixture.source('odd', '# PCP n instant widgets\nn{instname="a 1",p="C:\\\\\\"",_x="1"} 1\nn{instname="a 2"} 2\n');
    await eventually(() => value('odd.n')).toEqual({ 'a 1': '1', a_2: '2' });
    const labels = parseLabels((await pmcd.client('pminfo', '-fl', 'openmetrics.odd.n')).stdout);
    expect(labels['a 1']).toMatchObject({ p: 'C:\\"', source: 'odd' });
  });

  test('keep their numbers and PMIDs across a restart, even 2,500 metrics of one source', async () => {
    const lines = Array.from({ length: 2500 }, (_, n) => (n % 50 ? `m${n} ${n}` : `m${n}{k="a"} 1\nm${n}{k="b"} ${n}`));
    const listing = async () => (await pmcd.client('pminfo', '-fdm', 'openmetrics.wide')).stdout.split(/\n+/).sort();
    fixture.source('wide', `${lines.join('\n')}\n`);
    await eventually(() => value('wide.m2499')).toEqual({ '': '2499' });
    const before = await listing();
    expect(before.filter((line) => line.includes('value'))).toHaveLength(2550);
    await pmcd.stop();
    fixture.expose('wide', `${lines.join('\n').split('\n').reverse().join('\n')}\n`);
    fixture.source('aardvark', 'a 1\n');
    await pmcd.start();
    // A client that outlives the agent comes back with a PMID, and looks up no name.
    const pmid = /PMID: (\S+)/.exec(before.find((line) => line.startsWith('openmetrics.wide.m2499 '))!)![1];
    await eventually(async () => (await pmcd.client('pminfo', '-f', pmid)).stdout).toContain('value 2499');
    await eventually(listing).toEqual(before);
  });
});

describe('servers', () => {
  const received: Record<string, IncomingHttpHeaders> = {};
  const answer: RequestListener = (request, response) => {
    received[request.url!] = request.headers;
    response.setHeader('Content-Encoding', 'gzip').end(gzipSync('up 1\n'));
  };

  test('are read over https only if the host trusts their certificate', async () => {
    fixture.configure('secure.url', `https://${await fixture.serve(createServer(trusted, answer))}/\n`);
    fixture.configure(
      'stranger.url',
      `https://${await fixture.serve(createServer(fixture.certificate('other'), answer))}/\n`,
    );
    await eventually(() => value('secure.up')).toEqual({ '': '1' });
    await eventually(() => status('stranger')).toMatch(/^failed: self.signed certificate/);
    expect(await control(pmcd, 'status_code')).toMatchObject({ secure: '200', stranger: '0' });
  });

  test('get headers and passwords, which reach no other origin, log, status or label', async () => {
    const other = await fixture.serve(answer);
    const own = await fixture.serve((request, response) => {
      const location = { '/near': '/here', '/far': `http://${other}/there`, '/loop': '/loop' }[request.url!];
      if (location) response.writeHead(302, { location }).end();
      else if (request.url === '/denied') response.writeHead(403, `${request.headers['x-key']}`).end();
      else if (request.url === '/echo') response.end(`up 1\n{${request.headers['x-key']}\n`);
      else answer(request, response);
    });
    await pmcd.client('pmstore', 'openmetrics.control.debug', '1');
    for (const name of ['near', 'far', 'loop', 'denied', 'echo']) {
      fixture.configure(`${name}.url`, `http://me:SECRET@${own}/${name}\nHEADER: X-Key: a:SECRET\nHEADR: X: SECRET\n`);
    }
    fixture.configure('typo.url', `http://${own}/\nHEADER: Bearer SECRET\n`);
    fixture.configure('nourl.url', 'htp://me:SECRET@\n');
    await eventually(statuses).toMatchObject({
      near: 'success',
      far: 'success',
      loop: 'failed: more than 10 redirects',
      denied: 'failed: HTTP 403 Forbidden',
      echo: expect.stringContaining('incomplete: line 2'),
      typo: 'success',
      nourl: expect.stringContaining('line 1: expected a URL'),
    });
    expect(received['/here']).toMatchObject({ 'x-key': 'a:SECRET', authorization: `Basic ${btoa('me:SECRET')}` });
    expect(Object.keys(received['/there']).filter((name) => /key|auth/.test(name))).toEqual([]);
    await eventually(() => pmcd.log('openmetrics')).toContain('Debug: near: read');
    const { stdout } = await pmcd.client('pminfo', '-fl', 'openmetrics.control', 'openmetrics.near');
    expect(stdout).toContain(`"url":"http://${own}/near"`);
    expect(stdout + pmcd.log('openmetrics')).not.toContain('SECRET');
    await pmcd.client('pmstore', 'openmetrics.control.debug', '0');
  });

  test('are read when new and once for a fetch, and not for control, instances or labels', async () => {
    let requests = 0;
    const host = await fixture.serve((_, response) => response.end(`a{k="v"} ${++requests}\nb{k="v"} 1\n`));
    fixture.configure('counted.url', `http://${host}/\n`);
    await eventually(async () => (await control(pmcd, 'status')).counted).toBe('success');
    await pmcd.client('pminfo', '-fdltT', 'openmetrics.control');
    await pmcd.client('pmstore', 'openmetrics.control.debug', '0');
    expect(requests).toBe(1);
    await pmcd.client('pminfo', '-fl', 'openmetrics.counted');
    expect([requests, (await control(pmcd, 'calls')).counted]).toEqual([2, '2']);
  });
});

describe('bad sources', () => {
  test('lose only the lines that are malformed or half written', async () => {
    fixture.source('torn', 'a 1\nb{k="v 2\nc 0x10\nd 12345\n');
    await eventually(() => status('torn')).toBe(
      'incomplete: line 2: the labels are not closed; line 3: the value is not a number',
    );
    fixture.expose('torn', 'a 2\nd 12');
    expect(await values('torn')).toEqual({ 'openmetrics.torn.a': { '': '2' }, 'openmetrics.torn.d': {} });
    expect(await status('torn')).toContain('half written');
  });

  test('lose only their own values, report the cause, and recover', async () => {
    let isBroken = false;
    const bomb = Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(1 << 20, '#'))));
    const failures: Record<string, RequestListener> = {
      silent: () => {},
      stalled: (_, response) => response.write('up 1\n'),
      cut: (_, response) => response.writeHead(200, { 'Content-Length': 99 }).write('up 1', () => response.destroy()),
      bomb: (_, response) => response.setHeader('Content-Encoding', 'gzip').end(bomb),
      endless: (_, response) => {
        const more = () => response.write(Buffer.alloc(1 << 20, '#'));
        response.on('drain', more);
        more();
      },
    };
    const host = await fixture.serve((request, response) =>
      isBroken ? failures[request.url!.slice(1)](request, response) : response.end('up 1\n'),
    );
    for (const name of Object.keys(failures)) fixture.configure(`bad/${name}.url`, `http://${host}/${name}\n`);
    const flag = join(fixture.folder, 'broken');
    const scripts = { hangs: 'sleep 60', fails: 'echo oops >&2; exit 3', floods: 'yes' };
    for (const [name, failure] of Object.entries(scripts)) {
      fixture.configure(`bad/${name}.sh`, `#!/bin/sh\necho up 1\nif [ -e ${flag} ]; then ${failure}; fi\n`, 0o755);
    }
    fixture.source('bad.regex', 'up 1\n', 'FILTER: EXCLUDE METRIC (a+)+$');
    fixture.source('bad.pipe', 'up 1\n');
    fixture.source('bad.good', 'up 1\n');
    const outcomes = async () => Object.values(await values('bad'));
    await eventually(outcomes).toEqual(Array(11).fill({ '': '1' }));

    isBroken = true;
    writeFileSync(flag, '');
    fixture.expose('bad.regex', `up 1\n${'a'.repeat(60)}b 1\n`);
    rmSync(join(fixture.folder, 'bad.pipe.txt'));
    execFileSync('mkfifo', [join(fixture.folder, 'bad.pipe.txt')]);
    const { 'openmetrics.bad.good.up': good, ...others } = await values('bad');
    expect([good, ...Object.values(others)]).toEqual([{ '': '1' }, ...Array(10).fill(AGAIN)]);
    // On a busy host, the deadline may come before the size limit.
    const tooMuch = expect.stringMatching(/larger than 64 MiB|timed out|did not end/);
    expect(await control(pmcd, 'status')).toMatchObject({
      'bad.silent': expect.stringContaining('failed: timed out'),
      'bad.stalled': expect.stringContaining('failed: timed out'),
      'bad.cut': 'failed: the answer broke off before its end',
      'bad.bomb': tooMuch,
      'bad.endless': tooMuch,
      'bad.floods': tooMuch,
      'bad.hangs': expect.stringContaining('did not end'),
      'bad.fails': 'failed: it exited with 3',
      'bad.regex': expect.stringContaining('takes too long to match'),
      'bad.pipe': 'failed: it is not a file',
    });

    isBroken = false;
    for (const path of [flag, join(fixture.folder, 'bad.pipe.txt')]) rmSync(path);
    for (const name of ['bad.regex', 'bad.pipe']) fixture.expose(name, 'up 1\n');
    const recovered = await values('bad');
    // On a busy host the bomb may still be inflating, and its source is not scraped again until that ends.
    delete recovered['openmetrics.bad.bomb.up'];
    expect(Object.values(recovered)).toEqual(Array(10).fill({ '': '1' }));
    await eventually(() => value('bad.bomb.up')).toEqual({ '': '1' });
  });

  test('are tried again when names are looked up, but not while nobody asks', async () => {
    fixture.configure('late.url', `file://${fixture.folder}/late.txt\n`);
    await eventually(() => status('late')).toContain('no such file');
    fixture.expose('late', 'up 1\n');
    const parent = (await pmcd.values('pmcd.pid'))['pmcd.pid'] as Record<string, string>;
    const pid = execFileSync('ps', ['-o', 'pid=', '--ppid', parent['']], { encoding: 'utf8' }).trim();
    const ticks = () => readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ').slice(13, 15).map(Number);
    const ticksInASecond = async () => {
      const [user, system] = ticks();
      await sleep(1000);
      return ticks()[0] + ticks()[1] - user - system;
    };
    // V8 may first collect its garbage.
    await eventually(ticksInASecond).toBeLessThan(2);
    expect((await control(pmcd, 'calls')).late).toBe('1');
    expect(await value('late.up')).toEqual({ '': '1' });
  });
});
