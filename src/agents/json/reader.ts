import { fork, type ChildProcess } from 'node:child_process';
import { extname } from 'node:path';
import { outputOf } from '../../system/command.js';
import type { UserIds } from '../../system/user.js';
import type { Limits } from './rights.js';

const READ = `if [ -e "$1" ] && [ ! -f "$1" ]; then echo 'it is not a file' >&2; exit 1; fi; exec cat -- "$1"`;
const MAIN = new URL(`reader-main${extname(import.meta.url)}`, import.meta.url);
// With fewer reads at once, a second Node is not worth its memory.
const CROWD = 4;
const RESTART_AFTER_MS = 5000;

export interface ReaderQuestion {
  readonly id: number;
  readonly path: string;
  readonly maxBytes: number;
}
type Outcome = { readonly bytes: Buffer } | { readonly fault: string };
export type ReaderAnswer = 'ready' | ({ readonly id: number } & Outcome);

/**
 * Has files opened by a process of another user's, so that the kernel decides and there is no check to race with.
 * Starting one for each file is slow, so many files share a lasting one, and do without it if it is gone or stuck.
 */
export class Reader {
  private child: ChildProcess | undefined;
  private isReady = false;
  private started = -Infinity;
  private lastId = 0;
  private processesOut = 0;
  private readonly waiting = new Map<number, (outcome: Outcome | undefined) => void>();

  constructor(private readonly user: UserIds) {}

  async read(path: string, { timeoutMs, maxBytes }: Limits): Promise<Buffer> {
    const deadline = performance.now() + timeoutMs;
    const outcome = this.isReady ? await this.ask(path, maxBytes, timeoutMs / 2) : undefined;
    if (outcome && 'fault' in outcome) throw new Error(outcome.fault);
    return outcome?.bytes ?? this.readAlone(path, { timeoutMs: deadline - performance.now(), maxBytes });
  }

  private async readAlone(path: string, limits: Limits): Promise<Buffer> {
    try {
      if (++this.processesOut >= CROWD) this.start();
      return await outputOf('/bin/sh', ['-c', READ, 'sh', path], { ...limits, user: this.user });
    } finally {
      this.processesOut--;
    }
  }

  private ask(path: string, maxBytes: number, patienceMs: number): Promise<Outcome | undefined> {
    const child = this.child!;
    const id = ++this.lastId;
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.drop(child), patienceMs);
      this.waiting.set(id, (outcome) => {
        clearTimeout(timer);
        this.waiting.delete(id);
        resolve(outcome);
      });
      child.send({ id, path, maxBytes } satisfies ReaderQuestion);
    });
  }

  private start(): void {
    if (this.child || performance.now() - this.started < RESTART_AFTER_MS) return;
    this.started = performance.now();
    // It starts with our rights, because the user may be unable to read the program.
    const ids = [String(this.user.uid), String(this.user.gid)];
    const child = fork(MAIN, ids, {
      cwd: '/',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      serialization: 'advanced',
    });
    this.child = child;
    child.on('error', () => this.drop(child)).on('exit', () => this.drop(child));
    child.on('message', (answer: ReaderAnswer) => {
      if (answer === 'ready') this.isReady = this.child === child;
      else this.waiting.get(answer.id)?.(answer);
    });
  }

  private drop(child: ChildProcess): void {
    if (this.child !== child) return;
    this.child = undefined;
    this.isReady = false;
    child.kill('SIGKILL');
    for (const settle of this.waiting.values()) settle(undefined);
  }
}
