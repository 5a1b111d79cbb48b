import { setTimeout as sleep } from 'node:timers/promises';
import { close, open, read, readdir, readFile } from '../../system/fs.js';
import { volumeIdOf } from '../kernel-names.js';

const DM_DEV_WAIT = 0xc138fd08n;
// Where struct dm_ioctl has the uuid.
const UUID = { offset: 176n, bytes: 129 };
/** The main thread and the timer. */
const OTHER_THREADS = 2;
const MAX_ATTEMPTS = 3;
const PAUSE_MS = 30;

/** Undefined where it cannot be told. */
export type IsMonitored = (volumeId: string) => boolean | undefined;

/** The address of the request, if a line of /proc/PID/syscall is a wait for a device's next event. */
export function waitRequestIn(syscall: string): bigint | undefined {
  const [, command, address] = /^\d+ 0x[\da-f]+ (0x[\da-f]+) (0x[\da-f]+) /.exec(syscall) ?? [];
  return command !== undefined && BigInt.asUintN(32, BigInt(command)) === DM_DEV_WAIT ? BigInt(address!) : undefined;
}

function isGone(error: unknown): boolean {
  return ['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code ?? '');
}

/**
 * Finds the devices that dmeventd monitors by inspecting its threads in /proc. Asking dmeventd would take the lock on
 * its FIFO, which every activation needs, and under systemd would start it.
 */
export class Dmeventd {
  /** By the thread's folder in /proc. A thread keeps its device for life. */
  private devices = new Map<string, string>();

  constructor(private readonly pidFile: string = '/run/dmeventd.pid') {}

  async read(): Promise<IsMonitored> {
    try {
      const pid = parseInt(await readFile(this.pidFile, 'latin1'));
      // A stopped or dead dmeventd extends nothing.
      if (!/^\d+ \(dmeventd\) [^TtZX]/.test(await readFile(`/proc/${pid}/stat`, 'latin1'))) return () => false;
      let isComplete = await this.identifyThreads(pid);
      for (let attempt = 1; attempt < MAX_ATTEMPTS && !isComplete; attempt++) {
        await sleep(PAUSE_MS);
        isComplete = await this.identifyThreads(pid);
      }
      const volumes = new Set(Array.from(this.devices.values(), (uuid) => volumeIdOf({ uuid })));
      return (volumeId) => volumes.has(volumeId) || (isComplete ? false : undefined);
    } catch (error) {
      return () => (isGone(error) ? false : undefined);
    }
  }

  /** Returns false if some thread was busy, so that its device is not known yet. */
  private async identifyThreads(pid: number): Promise<boolean> {
    const threads = (await readdir(`/proc/${pid}/task`)).map((id) => `/proc/${pid}/task/${id}`);
    const devices = new Map<string, string>();
    for (const thread of threads) {
      const uuid = this.devices.get(thread) ?? (await this.awaitedBy(thread));
      if (uuid !== undefined) devices.set(thread, uuid);
    }
    this.devices = devices;
    return threads.length - devices.size <= OTHER_THREADS;
  }

  private async awaitedBy(thread: string): Promise<string | undefined> {
    try {
      const syscall = await readFile(`${thread}/syscall`, 'latin1');
      const address = waitRequestIn(syscall);
      if (address === undefined) return undefined;
      const memory = await open(`${thread}/mem`, 'r');
      const buffer = Buffer.alloc(UUID.bytes);
      await read(memory, buffer, 0, UUID.bytes, Number(address + UUID.offset)).finally(() => close(memory));
      const isStillWaiting = (await readFile(`${thread}/syscall`, 'latin1')) === syscall;
      return (isStillWaiting && buffer.toString('latin1').split('\0', 1)[0]) || undefined;
    } catch (error) {
      if (isGone(error)) return undefined;
      throw error;
    }
  }
}
