import type { Device } from '../../devices.js';
import type { Fault } from '../../faults.js';
import { StallSearch } from '../../stalls/search.js';
import { describeStall } from '../../stalls/stall.js';
import { TargetReader, type TargetKind } from './reader.js';
import type { Table, Tables } from './tables.js';

interface Reading<Value> {
  readonly values: readonly Value[];
  readonly faults: Fault[];
}

/** Devices whose status waits for the same disks. */
interface Dependents {
  readonly disks: readonly string[];
  readonly devices: Device[];
}

interface Plan<Value> {
  readonly tables: Tables;
  readonly devices: readonly Device[];
  readonly chosen: readonly Table[];
  readonly groups: readonly Dependents[];
  fromTables?: readonly Value[];
}

/**
 * Skips devices whose status would block, because an ioctl that waits in the kernel cannot be cancelled and keeps its
 * device from being suspended or removed.
 */
export class GuardedReader<Value> {
  private readonly reader: TargetReader<Value>;
  private plan: Plan<Value> | undefined;

  constructor(private readonly kind: TargetKind<Value>) {
    this.reader = new TargetReader(kind);
  }

  async read(devices: readonly Device[], tables: Tables, timeoutMs: number): Promise<Reading<Value>> {
    if (!this.kind.statusWaitsFor) return this.reader.read(devices, tables, timeoutMs);
    const deadline = performance.now() + timeoutMs;
    const plan = this.planFor(devices, tables);
    const search = new StallSearch(tables, 'waits', timeoutMs);
    const stalls = await Promise.all(plan.groups.map(({ disks }) => search.firstStallOf(disks)));
    const skipped = plan.groups.flatMap((group, index): Fault[] => {
      const stall = stalls[index];
      if (!stall) return [];
      const why = `not asked for its status while ${describeStall(stall)}`;
      return group.devices.map((device) => ({ device, kind: 'skipped', message: `${device.name}: ${why}` }));
    });
    const left = new Set(skipped.map(({ device }) => device));
    const asked = left.size === 0 ? devices : devices.filter((device) => !left.has(device));
    const reading = await this.reader.read(asked, tables, deadline - performance.now());
    const faults = [...skipped, ...reading.faults];
    if (faults.length === 0) return reading;
    const timedOut = new Set(faults.map(({ device }) => device));
    const fromTables = this.describe(
      plan.chosen.filter(({ device }) => timedOut.has(device)),
      tables,
    );
    return { values: [...reading.values, ...fromTables], faults };
  }

  /** What the tables alone say. Asks the kernel nothing. */
  readTables(devices: readonly Device[], tables: Tables): readonly Value[] {
    const plan = this.planFor(devices, tables);
    return (plan.fromTables ??= Object.freeze(this.describe(plan.chosen, tables)));
  }

  private describe(chosen: readonly Table[], tables: Tables): Value[] {
    return chosen.flatMap((table) => this.kind.fromTable?.(table, tables) ?? []);
  }

  private planFor(devices: readonly Device[], tables: Tables): Plan<Value> {
    if (this.plan?.tables === tables && this.plan.devices === devices) return this.plan;
    const chosen = devices
      .flatMap((device) => tables.byNumber.get(device.number) ?? [])
      .filter(({ targets }) => targets.some(({ type }) => this.kind.types.includes(type)));
    const groups = new Map<string, Dependents>();
    for (const table of chosen) {
      const disks = this.kind.statusWaitsFor?.(table, tables) ?? [];
      const key = disks.join();
      if (!groups.has(key)) groups.set(key, { disks, devices: [] });
      groups.get(key)!.devices.push(table.device);
    }
    return (this.plan = { tables, devices, chosen, groups: [...groups.values()] });
  }
}
