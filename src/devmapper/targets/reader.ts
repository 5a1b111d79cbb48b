import { detached, type Device } from '../devices.js';
import { errorOn, type Fault } from '../faults.js';
import { laneOf, Queries } from '../queries.js';
import { sameElements } from '../same-elements.js';
import type { Table, Tables } from './tables.js';

/** How to read the devices that have one kind of target. */
export interface TargetKind<Value> {
  readonly types: readonly string[];
  /** What each reading asks of a device: "table", "status" or a message. */
  readonly asks: readonly string[];
  /** Where a device hangs together with others. By default, each has a lane to itself. */
  readonly lane?: (table: Table, tables: Tables) => number | undefined;
  /**
   * Called only when a reply or a table has changed. Throws at what it does not understand, and gives undefined for a
   * device that has meanwhile become something else.
   */
  readonly parse: (replies: readonly string[], table: Table, tables: Tables) => Value | undefined;
}

interface Subject<Value> {
  readonly table: Table;
  replies: readonly string[];
  value: Value | undefined;
}

interface Plan<Value> {
  readonly tables: Tables;
  readonly devices: readonly Device[];
  readonly subjects: readonly Subject<Value>[];
  readonly queries: Queries;
}

/** One reading at a time. Its values are the same frozen array for as long as the kernel says the same. */
export class TargetReader<Value> {
  private plan: Plan<Value> | undefined;
  private values: readonly Value[] = [];

  constructor(private readonly kind: TargetKind<Value>) {}

  async read(
    devices: readonly Device[],
    tables: Tables,
    timeoutMs: number,
  ): Promise<{ values: readonly Value[]; faults: Fault[] }> {
    if (this.plan?.tables !== tables || this.plan.devices !== devices) this.plan = this.planFor(devices, tables);
    const { subjects, queries } = this.plan;
    const { texts, faults } = await queries.run(timeoutMs);
    const values: Value[] = [];
    const width = this.kind.asks.length;
    for (let index = 0; index < subjects.length; index++) {
      const subject = subjects[index]!;
      let same = 0;
      while (same < width && subject.replies[same] === texts[index * width + same]) same++;
      if (same < width) this.update(subject, texts.slice(index * width, (index + 1) * width), tables, faults);
      if (subject.value !== undefined) values.push(subject.value);
    }
    if (!sameElements(values, this.values)) this.values = Object.freeze(values);
    return { values: this.values, faults };
  }

  private update(subject: Subject<Value>, replies: (string | undefined)[], tables: Tables, faults: Fault[]): void {
    [subject.replies, subject.value] = [[], undefined];
    if (!replies.every((reply) => reply !== undefined)) return;
    try {
      const kept = replies.map(detached);
      subject.value = this.kind.parse(kept, subject.table, tables);
      subject.replies = kept;
    } catch (error) {
      faults.push(errorOn(subject.table.device, error));
    }
  }

  private planFor(devices: readonly Device[], tables: Tables): Plan<Value> {
    const { types, asks, lane } = this.kind;
    const chosen = devices
      .flatMap((device) => tables.byNumber.get(device.number) ?? [])
      .filter(({ targets }) => targets.some(({ type }) => types.includes(type)));
    const queries = chosen.flatMap((table) =>
      asks.map((ask) => ({ device: table.device, ask, lane: lane?.(table, tables) ?? laneOf('status', table.device) })),
    );
    const subjects = chosen.map((table) => ({ table, replies: [], value: undefined }));
    return { tables, devices, subjects, queries: new Queries(queries) };
  }
}
