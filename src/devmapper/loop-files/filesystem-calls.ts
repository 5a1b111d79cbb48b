import { LATE, within } from '../../system/deadline.js';

/** Half of libuv's threads, so that hung filesystems never keep the agent from its own files. */
const MAX_PENDING = 2;

/** Runs work that may hang on a filesystem: one piece at a time on each, and on no more than two at once. */
export class FilesystemCalls {
  private readonly pending = new Map<string, { readonly ending: Promise<unknown>; readonly deadline: number }>();

  /**
   * Returns LATE at `deadline` (a performance.now() time), or at once while an earlier call on the filesystem is
   * overdue.
   */
  async run<Value>(filesystem: string, deadline: number, work: () => Promise<Value>): Promise<Value | typeof LATE> {
    while (this.pending.has(filesystem) || this.pending.size >= MAX_PENDING) {
      const own = this.pending.get(filesystem);
      const awaited = (own ? [own] : [...this.pending.values()]).filter((call) => call.deadline > performance.now());
      if (awaited.length === 0) return LATE;
      const ending = Promise.race(awaited.map((call) => call.ending));
      if ((await within(deadline - performance.now(), ending)) === LATE) return LATE;
    }
    if (performance.now() >= deadline) return LATE;
    const result = work().finally(() => this.pending.delete(filesystem));
    this.pending.set(filesystem, { ending: result.catch(() => undefined), deadline });
    return within(deadline - performance.now(), result);
  }
}
