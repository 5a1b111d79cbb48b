import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { packagedProgram } from '../../scripts/guest/packages.js';
import { withTemporaryCopy } from '../../src/install/catalog/custom-agent.js';
import { cli, scratchFolder } from '../cli.js';
import { freePort, PrivatePmcd } from '../private-pmcd.js';

const AGENT = resolve('out/examples/etcd/agent.mjs');
const folder = scratchFolder();
const [url, peers] = [`http://127.0.0.1:${await freePort()}`, `http://127.0.0.1:${await freePort()}`];
let etcd: ChildProcess;
let pmcd: PrivatePmcd;

const ask = (path: string, method = 'GET') => fetch(`${url}/v2/${path}`, { method });

async function startEtcd() {
  const { path, env } = packagedProgram('etcd-server', '/usr/bin/etcd');
  const options = {
    name: 'one',
    'data-dir': join(folder, 'data'),
    'enable-v2': true,
    'initial-cluster': `one=${peers}`,
    'listen-client-urls': url,
    'advertise-client-urls': url,
    'listen-peer-urls': peers,
    'initial-advertise-peer-urls': peers,
  };
  etcd = spawn(
    path,
    Object.entries(options).map(([name, value]) => `--${name}=${value}`),
    { env, stdio: 'ignore' },
  );
  await vi.waitFor(async () => expect((await (await ask('stats/self')).json()).state).toBe('StateLeader'), 30_000);
}

async function stopEtcd() {
  if (etcd?.kill('SIGKILL')) await once(etcd, 'exit');
}

beforeAll(async () => {
  execFileSync('node_modules/.bin/tsc', ['-p', 'examples/etcd']);
  await startEtcd();
  const { name, domain, roots } = await withTemporaryCopy(AGENT, (_, description) => description);
  pmcd = new PrivatePmcd([{ name, domain, roots: new Map(roots), command: [process.execPath, AGENT] }], {
    ETCD_URL: url,
  });
  await pmcd.start();
}, 300_000);
afterAll(() => Promise.all([stopEtcd(), pmcd?.remove()]));

const change = (before, after) =>
  Object.fromEntries(Object.keys(after).map((name) => [name, after[name] - before[name]]));

test('shows the member, and counts what was done to the store', async () => {
  const before = await pmcd.values('etcd');
  for (const key of ['a', 'b', 'c']) await ask(`keys/${key}?value=1`, 'PUT');
  await ask('keys/a?value=2&prevValue=1', 'PUT');
  await ask('keys/a?value=3&prevValue=1', 'PUT');
  await ask('keys/absent', 'DELETE');
  const after = await pmcd.values('etcd');

  const none = {
    gets: expect.any(Number),
    sets: 0,
    delete: 0,
    update: 0,
    create: 0,
    compareAndSwap: 0,
    compareAndDelete: 0,
  };
  // etcd also sets keys of its own soon after it starts.
  const successes = change(before['etcd.store.success'], after['etcd.store.success']);
  expect(successes).toEqual({ ...none, sets: expect.toBeOneOf([3, 4, 5]), compareAndSwap: 1 });
  expect(change(before['etcd.store.fail'], after['etcd.store.fail'])).toEqual({
    ...none,
    delete: 1,
    compareAndSwap: 1,
  });
  expect(after).toMatchObject({
    'etcd.name': { '': 'one' },
    'etcd.id': { '': (await (await ask('stats/self')).json()).id },
    'etcd.state': { '': 'StateLeader' },
    'etcd.recv_append_request': { '': '0' },
    'etcd.send_append_request': { '': '0' },
  });
});

test('counts watchers and expired keys', async () => {
  await ask('keys/brief?value=1&ttl=1', 'PUT');
  // Held until the end, because Node closes the connection of a response that is garbage-collected.
  const watch = await ask('keys/never?wait=true');
  await expect
    .poll(() => pmcd.values('etcd.store.expire', 'etcd.store.watchers'), { timeout: 10_000 })
    .toEqual({ 'etcd.store.expire': { '': '1' }, 'etcd.store.watchers': { '': '1' } });
  await watch.body.cancel();
  await expect
    .poll(() => pmcd.values('etcd.store.watchers'), { timeout: 10_000 })
    .toEqual({ 'etcd.store.watchers': { '': '0' } });
});

test.skipIf(process.getuid!() !== 0)('has dropped root permanently', () => {
  const pid = String(execFileSync('pgrep', ['-f', `${AGENT} -d`])).trim();
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  expect(status).toMatch(/^Uid:(\t65534){4}\nGid:(\t65534){4}\n[^]*^Groups:\t65534 $/m);
});

test('can be tried in dbpmda', async () => {
  const { status, stdout } = await cli(['try', AGENT], { ETCD_URL: url }, 'fetch etcd.name\ninstance 400.0\n');
  expect([status, stdout]).toEqual([0, expect.stringMatching(/value "one"[^]*name: "compareAndDelete"/)]);
});

test('says to try again while etcd is stopped, and answers once it is back', async () => {
  await stopEtcd();
  expect(Object.values(await pmcd.values('etcd'))).toEqual(Array(9).fill(expect.stringMatching(/^Try again/)));
  await startEtcd();
  expect(await pmcd.values('etcd.name')).toEqual({ 'etcd.name': { '': 'one' } });
}, 60_000);

test('is what the tutorial builds', () => {
  const steps = [...readFileSync('docs/tutorial.md', 'utf8').matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code]) => code);
  expect(steps.join('\n')).toBe(readFileSync('examples/etcd/agent.mts', 'utf8'));
});
