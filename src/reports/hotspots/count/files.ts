import { COUNTERS, Total } from '../measures.js';
import { hasCounts, wasReset, type Interval, type Reading } from '../read/instances.js';

/** A dmstats group, such as a mapped file. */
export class MappedFile extends Total {
  /** NaN if the source does not have it. */
  start = NaN;
  length = NaN;

  constructor(
    readonly name: string,
    readonly device: string | undefined,
  ) {
    super();
  }
}

/** Adds up the increases of groups, by name. */
export class FileCounts {
  from = NaN;
  to = NaN;
  private readonly byName = new Map<string, MappedFile | undefined>();

  /** `devicesAt` gives the device of each group that has labels. */
  constructor(
    private readonly matches: (name: string) => boolean,
    private readonly devicesAt: (time: number) => ReadonlyMap<string, string>,
  ) {}

  get files(): MappedFile[] {
    return [...this.byName.values()].filter((file) => file !== undefined);
  }

  /** Call it with each reading, before the interval that it ends. */
  noteNames(reading: Reading): void {
    let devices: ReadonlyMap<string, string> | undefined;
    reading.names.forEach((name, instance) => {
      if (this.byName.has(name) || !hasCounts(reading, instance)) return;
      const device = (devices ??= this.devicesAt(reading.time)).get(name);
      const isChosen = this.matches(name) || (device !== undefined && this.matches(device));
      this.byName.set(name, isChosen ? new MappedFile(name, device) : undefined);
    });
  }

  add({ before, now, increases }: Interval): void {
    now.names.forEach((name, instance) => {
      const file = this.byName.get(name);
      if (!file || !hasCounts(before, instance) || !hasCounts(now, instance)) return;
      if (Number.isNaN(this.from)) this.from = before.time;
      this.to = now.time;
      [file.start, file.length] = [now.starts[instance]!, now.lengths[instance]!];
      if (!wasReset(increases, instance)) file.add(increases, instance * COUNTERS.length, now.time - before.time);
    });
  }
}
