import type { Device } from '../../../devmapper/devices.js';
import type { Fault } from '../../../devmapper/faults.js';
import type { Request } from '../../../pmda/index.js';

const all: StatusTimeouts[] = [];

/** The devices whose status timed out in one kind of reading, and since when. */
export class StatusTimeouts {
  private since = new Map<object, number>();

  /** `read` repeats the reading. */
  constructor(private readonly read: (request: Request) => Promise<unknown>) {
    all.push(this);
  }

  /** Retries the pending readings, because a device may have recovered since a client last fetched its status. */
  static async refresh(request: Request): Promise<void> {
    await Promise.allSettled(all.filter(({ isEmpty }) => !isEmpty).map(({ read }) => read(request)));
  }

  /** On the clock of performance.now(). */
  static since({ identity }: Device): number | undefined {
    return all.find(({ since }) => since.has(identity))?.since.get(identity);
  }

  get isEmpty(): boolean {
    return this.since.size === 0;
  }

  note(faults: readonly Fault[], askedAt: number): void {
    if (faults.length === 0 && this.isEmpty) return;
    const late = faults.filter(({ kind }) => kind === 'timeout');
    this.since = new Map(late.map(({ device: { identity } }) => [identity, this.since.get(identity) ?? askedAt]));
  }
}
