import { attributeOf } from '../block-devices.js';
import type { Device } from '../devices.js';
import { laneOf, Queries } from '../queries.js';
import { leadingDevices, type Tables } from '../targets/read/tables.js';
import { silentDevices } from './progress.js';
import { StallSearch } from './search.js';
import { describeStall } from './stall.js';

// A new suspension is polled often, because slow polling would mistake repeated short suspensions for one long one.
const FAST_POLL_FOR_MS = 5000;
const FAST_POLL_INTERVAL_MS = 100;

/** Times are on the clock of performance.now(). */
export interface Silence {
  readonly since: number;
  readonly cause: string;
}

interface Plan {
  readonly tables: Tables;
  readonly suspensions: Queries;
  /** Pools and caches, which queue their I/O where no counter shows it, and the devices that they wait for. */
  readonly stores: readonly (readonly [Device, readonly string[]])[];
}

function planFor(tables: Tables): Plan {
  // One lane, because sysfs answers this from memory.
  const lane = laneOf('message', { minor: 0 }, 3);
  const queries = tables.devices.map((device) => ({
    device,
    command: `/sys/dev/block/${device.number}/dm/suspended`,
    lane,
  }));
  const stores = [...tables.byNumber.values()].flatMap((table) => {
    const disks = [...leadingDevices(table, 'thin-pool', 2), ...leadingDevices(table, 'cache', 3)];
    return disks.length > 0 ? [[table.device, disks] as const] : [];
  });
  return { tables, suspensions: new Queries(queries), stores };
}

/** Tracks how long each device has been suspended or silent, because the kernel neither records nor signals either. */
export class StallWatch {
  private plan: Plan | undefined;
  private suspended = new Map<object, { readonly number: string; readonly since: number }>();
  private silent = new Map<object, Silence & { readonly source: string }>();
  private fastPoll: NodeJS.Timeout | undefined;

  suspendedSince(device: Device): number | undefined {
    return this.suspended.get(device.identity)?.since;
  }

  silenceOf(device: Device): Silence | undefined {
    return this.silent.get(device.identity);
  }

  /** Calls must not overlap. */
  async poll(tables: Tables, timeoutMs: number): Promise<void> {
    if (this.plan?.tables !== tables) this.plan = planFor(tables);
    await Promise.all([this.findSuspended(this.plan, timeoutMs), this.findSilent(this.plan, timeoutMs)]);
    this.pollRecentSuspensions();
  }

  private async findSuspended({ tables, suspensions }: Plan, timeoutMs: number): Promise<void> {
    const { texts, faults } = await suspensions.run(timeoutMs);
    if (faults[0]) throw new Error(`cannot tell which devices are suspended: ${faults[0].message}`);
    const before = this.suspended;
    this.suspended = new Map();
    for (let index = texts.indexOf('1'); index >= 0; index = texts.indexOf('1', index + 1)) {
      const { identity, number } = tables.devices[index]!;
      this.suspended.set(identity, before.get(identity) ?? { number, since: performance.now() });
    }
  }

  private async findSilent({ tables, stores }: Plan, timeoutMs: number): Promise<void> {
    const started = performance.now();
    const stuck = silentDevices();
    const search = new StallSearch(tables, 'waits', timeoutMs);
    const stalls = await Promise.all(stores.map(([, disks]) => search.firstStallOf(disks)));
    const before = this.silent;
    this.silent = new Map();
    for (const [number, since] of stuck) {
      const identity = tables.byNumber.get(number)?.device.identity;
      if (identity) this.silent.set(identity, { since, source: number, cause: 'its requests do not complete' });
    }
    stores.forEach(([{ identity }], index) => {
      const stall = stalls[index];
      if (!stall) return;
      const since = Math.min(before.get(identity)?.since ?? started, stuck.get(stall.number) ?? Infinity);
      this.silent.set(identity, { since, source: stall.number, cause: describeStall(stall) });
    });
  }

  private pollRecentSuspensions(): void {
    clearTimeout(this.fastPoll);
    const recent = [...this.suspended].filter(([, { since }]) => performance.now() - since < FAST_POLL_FOR_MS);
    if (recent.length === 0) return;
    this.fastPoll = setTimeout(() => {
      for (const [identity, { number }] of recent) {
        if (attributeOf(number, 'dm/suspended') === '1') continue;
        this.suspended.delete(identity);
        for (const [other, { source }] of this.silent) if (source === number) this.silent.delete(other);
      }
      this.pollRecentSuspensions();
    }, FAST_POLL_INTERVAL_MS + recent.length).unref();
  }
}
