import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import {
  MultipathdClient,
  MultipathdTimeout,
  MAX_REPLY_BYTES,
  packet,
} from '../../../../src/devmapper/targets/multipath/daemon.js';

const folder = mkdtempSync(join(tmpdir(), 'multipath-'));
const [pidFile, stalePidFile] = [join(folder, 'live.pid'), join(folder, 'stale.pid')];
const uid = process.getuid!();

// Any reader can take a read lock, so the stale file has one.
const HOLD_LOCKS = `
import fcntl, sys
live, stale = open(sys.argv[1], 'w'), open(sys.argv[2])
fcntl.lockf(live, fcntl.LOCK_EX); fcntl.lockf(stale, fcntl.LOCK_SH)
print(flush=True); sys.stdin.read()`;

beforeAll(async () => {
  writeFileSync(stalePidFile, `${process.pid}`);
  const holder = spawn('python3', ['-c', HOLD_LOCKS, pidFile, stalePidFile]);
  await once(holder.stdout, 'data');
  return () => holder.stdin.end();
});
afterAll(() => rmSync(folder, { recursive: true }));

// Of full length, so that Node 20 has nothing to pad.
const freshName = () => randomUUID().padEnd(107, '-');

async function listen(answer: (client: Socket) => unknown) {
  const socket = freshName();
  const clients: Socket[] = [];
  const heard: Buffer[] = [];
  const server = createServer((client) => {
    clients.push(client.on('error', () => {}));
    client.once('data', (command) => {
      heard.push(command);
      answer(client);
    });
  });
  await once(server.listen(`\0${socket}`), 'listening');
  onTestFinished(() => {
    for (const client of clients) client.destroy();
    server.close();
  });
  return { address: { socket, pidFile, uid }, clients, heard };
}

test('reads a reply however it is cut into pieces', async () => {
  let pieces: Buffer[] = [];
  const { address, heard } = await listen(async (client) => {
    for (const piece of pieces) await setImmediate(client.write(piece));
  });
  const daemon = new MultipathdClient(address);
  await fc.assert(
    fc.asyncProperty(fc.string(), fc.integer({ min: 1, max: 12 }), async (text, size) => {
      const bytes = packet(text);
      pieces = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
        bytes.subarray(at * size, (at + 1) * size),
      );
      expect(await daemon.request('show', 5000)).toBe(text);
    }),
  );
  expect(heard[0]).toEqual(packet('show'));
});

test('does not connect unless a daemon holds the pid file', async () => {
  const { address, clients } = await listen((client) => client.end(packet('hello')));
  for (const file of [stalePidFile, join(folder, 'absent.pid')]) {
    expect(await new MultipathdClient({ ...address, pidFile: file }).request('show', 5000)).toBeUndefined();
  }
  expect(await new MultipathdClient(address).request('show', 5000)).toBe('hello');
  expect(clients).toHaveLength(1);
});

test("says nothing to another user's listener", async () => {
  const { address, clients, heard } = await listen((client) => client.end(packet('hello')));
  await expect(new MultipathdClient({ ...address, uid: uid + 1 }).request('show', 5000)).rejects.toThrow(
    `held by user ${uid}`,
  );
  await expect.poll(() => clients[0]?.destroyed).toBe(true);
  expect(heard).toEqual([]);
});

test('refuses a reply that is too long from its header alone', async () => {
  const { address } = await listen((client) => client.write(packet('x'.repeat(MAX_REPLY_BYTES)).subarray(0, 8)));
  await expect(new MultipathdClient(address).request('show', 5000)).rejects.toThrow('longer than');
});

test('asks a silent daemon nothing more until it has answered, and then drops that answer', async () => {
  let isSilent = true;
  const { address, clients } = await listen((client) => isSilent || client.write(packet('fresh')));
  const daemon = new MultipathdClient(address);
  await expect(daemon.request('show', 100)).rejects.toThrow(MultipathdTimeout);
  await expect(daemon.request('show', 60_000)).rejects.toThrow(MultipathdTimeout);
  expect(clients).toHaveLength(1);
  isSilent = false;
  clients[0].write(packet('stale'));
  await expect.poll(() => daemon.request('show', 5000)).toBe('fresh');
});

test('hangs up on a daemon that never answers, and tries again', async () => {
  const { address, clients } = await listen((client) => client === clients[0] || client.write(packet('hello')));
  const daemon = new MultipathdClient(address, 200);
  await expect(daemon.request('show', 50)).rejects.toThrow(MultipathdTimeout);
  await expect.poll(() => daemon.request('show', 5000), { timeout: 5000 }).toBe('hello');
});

const descriptors = () => readdirSync('/proc/self/fd').length;

test('returns a whole reply without what follows it, refuses one cut short anywhere, and leaks no descriptor', async () => {
  let reply: Uint8Array;
  const { address } = await listen((client) => client.end(reply));
  const before = descriptors();
  const daemon = new MultipathdClient(address);
  const whole = packet('8:16 50 ready\n');
  for (let length = 0; length < whole.length; length++) {
    reply = whole.subarray(0, length);
    await expect(daemon.request('show', 5000)).rejects.toThrow('hung up before the end');
  }
  await fc.assert(
    fc.asyncProperty(fc.uint8Array(), fc.uint8Array(), async (body, excess) => {
      const text = Buffer.from(body).toString('latin1');
      reply = Buffer.concat([packet(text), excess]);
      expect(await daemon.request('show', 5000)).toBe(text);
    }),
  );
  await expect.poll(descriptors).toBeLessThanOrEqual(before);
});

test('says that nobody listens, and leaks no descriptor', async () => {
  const daemon = new MultipathdClient({ socket: freshName(), pidFile, uid });
  const before = descriptors();
  for (let attempt = 0; attempt < 50; attempt++) {
    await expect(daemon.request('show', 5000)).rejects.toThrow('cannot connect');
  }
  expect(descriptors()).toBeLessThanOrEqual(before);
});

test.runIf(process.arch === 'x64')('frames a command as a size_t length, the text and a NUL', () => {
  expect(packet('show').toString('latin1')).toBe('\x05\0\0\0\0\0\0\0show\0');
});
