import { fork, type ChildProcess } from 'node:child_process';
import { extname } from 'node:path';
import { outputOf } from '../../../system/command.js';
import type { UserIds } from '../../../system/user.js';

const READ = `if [ -e "$1" ] && [ ! -f "$1" ]; then echo 'it is not a file' >&2; exit 1; fi; exec cat -- "$1"`;
const MAIN = new URL(`reader-main${extname(import.meta.url)}`, import.meta.url);
// Below this many concurrent reads, the shared process is not worth the memory of a second Node.
const MIN_CONCURRENT_READS = 4;
const RESTART_AFTER_MS = 5000;

export interface ReadLimits {
  readonly timeoutMs: number;
  readonly maxBytes: number;
}

export interface ReadRequest {
  readonly id: number;
  readonly path: string;
  readonly maxBytes: number;
}
type ReadResult = { readonly bytes: Buffer } | { readonly error: string };
export type ReadReply = 'ready' | ({ readonly id: number } & ReadResult);

/**
 * Reads files in a process of an unprivileged user, so that the kernel checks permissions without a race. A process for
 * each file is slow, so under load one is shared, with a fallback if it exits or hangs.
 */
export class UnprivilegedReader {
  private child: ChildProcess | undefined;
  private isReady = false;
  private started = -Infinity;
  private lastId = 0;
  private runningProcesses = 0;
  private readonly pending = new Map<number, (result: ReadResult | undefined) => void>();

  constructor(private readonly user: UserIds) {}

  async read(path: string, { timeoutMs, maxBytes }: ReadLimits): Promise<Buffer> {
    const deadline = performance.now() + timeoutMs;
    const result = this.isReady ? await this.readInSharedProcess(path, maxBytes, timeoutMs / 2) : undefined;
    if (result && 'error' in result) throw new Error(result.error);
    const leftMs = Math.max(0, deadline - performance.now());
    return result?.bytes ?? this.readInOwnProcess(path, { timeoutMs: leftMs, maxBytes });
  }

  private async readInOwnProcess(path: string, limits: ReadLimits): Promise<Buffer> {
    try {
      if (++this.runningProcesses >= MIN_CONCURRENT_READS) this.start();
      return await outputOf('/bin/sh', ['-c', READ, 'sh', path], { ...limits, user: this.user });
    } finally {
      this.runningProcesses--;
    }
  }

  private readInSharedProcess(path: string, maxBytes: number, timeoutMs: number): Promise<ReadResult | undefined> {
    const child = this.child!;
    const id = ++this.lastId;
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.drop(child), timeoutMs);
      this.pending.set(id, (result) => {
        clearTimeout(timer);
        this.pending.delete(id);
        resolve(result);
      });
      child.send({ id, path, maxBytes } satisfies ReadRequest);
    });
  }

  private start(): void {
    if (this.child || performance.now() - this.started < RESTART_AFTER_MS) return;
    this.started = performance.now();
    // The child drops root itself, because the user may be unable to read the program.
    const ids = [String(this.user.uid), String(this.user.gid)];
    const child = fork(MAIN, ids, {
      cwd: '/',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      serialization: 'advanced',
    });
    this.child = child;
    child.on('error', () => this.drop(child)).on('exit', () => this.drop(child));
    child.on('message', (reply: ReadReply) => {
      if (reply === 'ready') this.isReady = this.child === child;
      else this.pending.get(reply.id)?.(reply);
    });
  }

  private drop(child: ChildProcess): void {
    if (this.child !== child) return;
    this.child = undefined;
    this.isReady = false;
    child.kill('SIGKILL');
    for (const settle of this.pending.values()) settle(undefined);
  }
}
