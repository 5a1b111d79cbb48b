import { randomUUID } from 'node:crypto';
import { closeSync, constants, existsSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { GrowingFile } from './growing-file.js';
import { startMachine, type Machine } from './machine.js';

export interface RunOptions {
  /** After this long the script's process group is killed, and its status is 124. The default is 120. */
  readonly timeoutSeconds?: number;
  /** Receives the output as it appears. */
  readonly onOutput?: (text: string, stream: 'stdout' | 'stderr') => void;
}

export interface RunResult {
  readonly status: number;
  readonly stdout: string;
  readonly stderr: string;
}

const POLL_MS = 10;
const BOOT_SECONDS = 180;
const MAX_BOOTS = 3;
const SCRIPT_SECONDS = 120;
const TIMED_OUT = 124;

/**
 * A throwaway Linux with a real device-mapper and no network but loopback. It sees the host's files through a
 * copy-on-write layer and caches them, so what the host changes after boot should go through `folder`.
 */
export class Guest {
  private constructor(
    /** The host's folder that the guest sees, read-write, as /out. It is removed when the guest stops. */
    readonly folder: string,
    private readonly machine?: Machine,
  ) {}

  /** Boots a guest, first waiting for any other on this machine to end. It dies with this process. */
  static async boot(): Promise<Guest> {
    for (let boots = 1; ; boots++) {
      try {
        return await Guest.bootOnce();
      } catch (error) {
        // Now and then one emulated processor runs stale code while the other patches the booting kernel.
        if (boots === MAX_BOOTS || !(error as Error).message.includes('Kernel panic')) throw error;
        console.error('guest: the kernel panicked while it booted; trying again');
      }
    }
  }

  private static async bootOnce(): Promise<Guest> {
    const machine = startMachine();
    const guest = new Guest(machine.folder, machine);
    try {
      await guest.waitFor(() => existsSync(guest.consolePath), Infinity);
      const booted = await guest.waitFor(() => existsSync(join(guest.folder, '.guest/ready')), BOOT_SECONDS);
      if (!booted) throw guest.failure(`did not boot in ${BOOT_SECONDS} s`);
      return guest;
    } catch (error) {
      await machine.stop();
      throw error;
    }
  }

  /** Uses a guest that another process booted. */
  static attach(folder: string): Guest {
    return new Guest(folder);
  }

  /** Runs a bash script as root in the checkout. Scripts may overlap, and may leave processes behind. */
  async run(script: string, { timeoutSeconds = SCRIPT_SECONDS, onOutput }: RunOptions = {}): Promise<RunResult> {
    this.checkAlive();
    const id = randomUUID();
    const job = join(this.folder, '.guest/jobs', id);
    writeFileSync(`${job}.sh`, script);
    const stdout = new GrowingFile(`${job}.stdout`, (text) => onOutput?.(text, 'stdout'));
    const stderr = new GrowingFile(`${job}.stderr`, (text) => onOutput?.(text, 'stderr'));
    const status = new GrowingFile(`${job}.status`);
    this.request(`run ${id}`);

    const finished = await this.waitFor(() => {
      // The status is read first, so that no output can come after it.
      for (const file of [status, stdout, stderr]) file.readNewText();
      return status.text.endsWith('\n');
    }, timeoutSeconds);
    if (finished) return { status: Number(status.text), stdout: stdout.text, stderr: stderr.text };

    this.request(`kill ${id}`);
    const notice = `timed out after ${timeoutSeconds} s\n`;
    onOutput?.(notice, 'stderr');
    return { status: TIMED_OUT, stdout: stdout.text, stderr: stderr.text + notice };
  }

  /** Runs a script under `set -euo pipefail` and returns its standard output. Throws if it fails. */
  async sh(script: string, options?: RunOptions): Promise<string> {
    const { status, stdout, stderr } = await this.run(`set -euo pipefail; ${script}`, options);
    if (status === 0) return stdout;
    throw new Error(`status ${status} in the guest: ${stderr}\n--- script\n${script}\n--- output\n${stdout}`);
  }

  async stop(): Promise<void> {
    if (!this.machine) throw new Error('only the process that booted a guest can stop it');
    await this.machine.stop();
  }

  private get consolePath(): string {
    return join(this.folder, '../console');
  }

  private request(line: string): void {
    let pipe: number;
    try {
      // Without O_NONBLOCK, opening would wait for ever on a dead emulator.
      pipe = openSync(join(this.folder, '../requests.in'), constants.O_WRONLY | constants.O_NONBLOCK);
    } catch {
      throw this.failure('is not running');
    }
    try {
      writeSync(pipe, `${line}\n`);
    } finally {
      closeSync(pipe);
    }
  }

  private async waitFor(isDone: () => boolean, seconds: number): Promise<boolean> {
    const deadline = performance.now() + seconds * 1000;
    for (;;) {
      this.checkAlive();
      if (isDone()) return true;
      if (performance.now() > deadline) return false;
      await sleep(POLL_MS);
    }
  }

  private checkAlive(): void {
    if (!existsSync(this.folder) || existsSync(join(this.folder, '../exited'))) throw this.failure('is not running');
  }

  private failure(what: string): Error {
    if (!existsSync(this.consolePath)) return new Error(`the guest ${what}`);
    const tail = readFileSync(this.consolePath, 'utf8').split(/\r?\n/).slice(-40).join('\n');
    return new Error(`the guest ${what}; its console ends:\n${tail}`);
  }
}
