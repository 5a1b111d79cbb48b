import { createRequire } from 'node:module';
import type * as net from 'node:net';
import type { Socket } from 'node:net';
import { endianness } from 'node:os';
import { dm } from '../../../native/dm.js';
import { LATE, within } from '../../../system/deadline.js';
import { SingleFlight } from '../../../system/single-flight.js';

export interface MultipathdAddress {
  /** In the abstract name space, without the leading NUL. */
  readonly socket: string;
  readonly pidFile: string;
  /** Anyone can bind an abstract socket name, so only a listener with this uid is trusted. */
  readonly uid: number;
}

export const MULTIPATHD: MultipathdAddress = {
  socket: '/org/kernel/linux/storage/multipathd',
  pidFile: '/run/multipathd.pid',
  uid: 0,
};

export class MultipathdTimeout extends Error {
  constructor() {
    super('no answer in time');
  }
}

/** Room for some 50,000 paths. */
export const MAX_REPLY_BYTES = 2 ** 20;
const DISCONNECT_MS = 30_000;

// Each message is its length as a size_t, then that many bytes, of which the last is NUL.
const HEADER_BYTES = ['arm', 'ia32', 'mips', 'mipsel', 'ppc', 's390'].includes(process.arch) ? 4 : 8;

export function packet(text: string): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32LE(text.length + 1);
  return Buffer.concat([endianness() === 'LE' ? header : header.reverse(), Buffer.from(`${text}\0`, 'latin1')]);
}

function lengthIn(header: Buffer): number {
  const bytes = [...header.subarray(0, HEADER_BYTES)];
  return (endianness() === 'LE' ? bytes.reverse() : bytes).reduce((length, byte) => length * 256 + byte);
}

async function receive(socket: Socket): Promise<string> {
  const chunks: Buffer[] = [];
  let received = 0;
  let length: number | undefined;
  for await (const chunk of socket as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    received += chunk.length;
    if (received < HEADER_BYTES) continue;
    length ??= lengthIn(Buffer.concat(chunks));
    if (length > MAX_REPLY_BYTES) throw new Error(`its reply is longer than ${MAX_REPLY_BYTES} bytes`);
    const end = HEADER_BYTES + length;
    if (received >= end) return Buffer.concat(chunks).toString('latin1', HEADER_BYTES, end - 1);
  }
  throw new Error('it hung up before the end of its reply');
}

/** A client for multipathd's socket, with at most one request in flight. */
export class MultipathdClient {
  private readonly flight = new SingleFlight<string>();

  constructor(
    private readonly address: MultipathdAddress,
    private readonly disconnectMs: number = DISCONNECT_MS,
  ) {}

  /** Undefined if multipathd is not running. Throws MultipathdTimeout at once while an earlier request is pending. */
  async request(command: string, timeoutMs: number): Promise<string | undefined> {
    // Under systemd, connecting would start a daemon that is not running.
    if (!dm.isWriteLocked(this.address.pidFile)) return undefined;
    if (this.flight.pending) throw new MultipathdTimeout();
    const reply = await within(
      timeoutMs,
      this.flight.run(() => this.sendAndReceive(command)),
    );
    if (reply === LATE) throw new MultipathdTimeout();
    return reply;
  }

  private async sendAndReceive(command: string): Promise<string> {
    // Loaded here, because it takes a megabyte and most hosts run no multipathd.
    const { Socket: NetSocket } = createRequire(import.meta.url)('node:net') as typeof net;
    const { fd, uid } = dm.connectAbstract(this.address.socket);
    const socket = new NetSocket({ fd }).unref();
    const timer = setTimeout(() => socket.destroy(new MultipathdTimeout()), this.disconnectMs).unref();
    try {
      if (uid !== this.address.uid) throw new Error(`its socket is held by user ${uid}, who is not believed`);
      socket.write(packet(command));
      return await receive(socket);
    } finally {
      clearTimeout(timer);
      socket.destroy();
    }
  }
}
