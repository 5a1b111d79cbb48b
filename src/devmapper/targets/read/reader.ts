import { copyOfSlice, type Device } from '../../devices.js';
import { deviceError, type Fault } from '../../faults.js';
import { laneOf, Queries, type Replies } from '../../queries.js';
import { sameElements } from '../../same-elements.js';
import type { Table, Tables } from './tables.js';

/** How to read the devices that have one kind of target. */
export interface TargetKind<Value> {
  readonly types: readonly string[];
  /** The commands that each reading sends to a device: "table", "status" or a message. */
  readonly commands: readonly string[];
  /** A shared lane, for devices that block together. By default each device has its own. */
  readonly lane?: (table: Table, tables: Tables) => number | undefined;
  /** The MAJOR:MINOR of each device whose I/O the status may have to wait for. */
  readonly statusWaitsFor?: (table: Table, tables: Tables) => readonly string[];
  /** The value for a device that was skipped or timed out. By default it has none. */
  readonly fromTable?: (table: Table, tables: Tables) => Value | undefined;
  /**
   * Called only when a reply or a table has changed. Throws ParseError on a malformed reply, and returns undefined if
   * the device no longer has this target.
   */
  readonly parse: (replies: readonly string[], table: Table, tables: Tables) => Value | undefined;
}

interface DeviceEntry<Value> {
  readonly table: Table;
  replies: readonly string[];
  value: Value | undefined;
}

interface Plan<Value> {
  readonly tables: Tables;
  readonly devices: readonly Device[];
  readonly entries: readonly DeviceEntry<Value>[];
  readonly queries: Queries;
}

/** Readings must not overlap. Returns the same frozen array while the kernel's replies are unchanged. */
export class TargetReader<Value> {
  private plan: Plan<Value> | undefined;
  private values: readonly Value[] = [];
  /** The replies that `values` was parsed from, or undefined if that reading had a fault. */
  private texts: Replies['texts'] | undefined;

  constructor(private readonly kind: TargetKind<Value>) {}

  async read(
    devices: readonly Device[],
    tables: Tables,
    timeoutMs: number,
  ): Promise<{ values: readonly Value[]; faults: Fault[] }> {
    if (this.plan?.tables !== tables || this.plan.devices !== devices) this.plan = this.planFor(devices, tables);
    const { entries, queries } = this.plan;
    const { texts, faults } = await queries.run(timeoutMs);
    if (texts === this.texts) return { values: this.values, faults };
    const values: Value[] = [];
    const width = this.kind.commands.length;
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index]!;
      let same = 0;
      while (same < width && entry.replies[same] === texts[index * width + same]) same++;
      if (same < width) this.update(entry, texts.slice(index * width, (index + 1) * width), tables, faults);
      if (entry.value !== undefined) values.push(entry.value);
    }
    if (!sameElements(values, this.values)) this.values = Object.freeze(values);
    this.texts = faults.length === 0 ? texts : undefined;
    return { values: this.values, faults };
  }

  private update(entry: DeviceEntry<Value>, replies: (string | undefined)[], tables: Tables, faults: Fault[]): void {
    [entry.replies, entry.value] = [[], undefined];
    if (!replies.every((reply) => reply !== undefined)) return;
    try {
      const kept = replies.map(copyOfSlice);
      entry.value = this.kind.parse(kept, entry.table, tables);
      entry.replies = kept;
    } catch (error) {
      faults.push(deviceError(entry.table.device, error));
    }
  }

  private planFor(devices: readonly Device[], tables: Tables): Plan<Value> {
    const { types, commands, lane } = this.kind;
    const chosen = devices
      .flatMap((device) => tables.byNumber.get(device.number) ?? [])
      .filter(({ targets }) => targets.some(({ type }) => types.includes(type)));
    const queries = chosen.flatMap((table) =>
      commands.map((command) => ({
        device: table.device,
        command,
        lane: lane?.(table, tables) ?? laneOf('status', table.device),
      })),
    );
    const entries = chosen.map((table) => ({ table, replies: [], value: undefined }));
    return { tables, devices, entries, queries: new Queries(queries) };
  }
}
