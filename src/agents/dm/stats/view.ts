import { sameElements } from '../../../devmapper/same-elements.js';
import type { DeviceCounts } from './device-counts.js';
import type { Series } from './series.js';

/** How many instances that are gone keep their values, in case their names come back. */
export const MAX_REMEMBERED = 20_000;

export type Derive = (counts: DeviceCounts, isAmbiguous: (alias: string) => boolean) => Series[];

interface Remembered {
  // Plain numbers, because a typed array costs several times as much to keep.
  readonly values: readonly bigint[];
  readonly at: number;
}

/** The instances of one indom. Whatever happens to devices and regions, the values under a name never go back. */
export class View {
  private readonly live = new Map<DeviceCounts, Series[]>();
  private readonly remembered = new Map<string, Remembered>();
  private shown: { readonly devices: readonly DeviceCounts[]; readonly rows: readonly Series[] } | undefined;

  constructor(private readonly derive: Derive) {}

  /** The same frozen array for as long as the instances are the same. */
  rows(devices: readonly DeviceCounts[]): readonly Series[] {
    if (this.shown?.devices !== devices) {
      this.shown = { devices, rows: Object.freeze(devices.flatMap((counts) => this.live.get(counts) ?? [])) };
    }
    return this.shown.rows;
  }

  /** Call when these devices are gone, or are about to count under another name. */
  retire(devices: Iterable<DeviceCounts>, reading: number): void {
    for (const counts of devices) {
      for (const series of this.live.get(counts) ?? []) this.remember(series, reading);
      if (this.live.delete(counts)) this.shown = undefined;
    }
  }

  /** Call after a reading in which these devices changed. */
  update(devices: readonly DeviceCounts[], reading: number, isAmbiguous: (alias: string) => boolean): void {
    this.shown = undefined;
    const fresh: Series[] = [];
    for (const counts of devices) {
      const old = new Map(this.live.get(counts)?.map((series) => [series.name, series]));
      const rows = this.derive(counts, isAmbiguous);
      for (const series of rows) {
        const before = old.get(series.name);
        // A device's total has already taken over from the one before it.
        const goesOn = before && (series === counts.total || sameElements(before.members, series.members));
        if (!goesOn) fresh.push(series);
        else if (old.delete(series.name) && series !== counts.total) series.base = before.base;
      }
      // Regions that are new in this reading are in none of these.
      for (const series of old.values()) this.remember(series, reading - 1);
      this.live.set(counts, rows);
    }
    // Last, because a name can pass from one device to another.
    for (const series of fresh) this.recall(series);
    for (const name of this.remembered.keys()) {
      if (this.remembered.size <= MAX_REMEMBERED) break;
      this.remembered.delete(name);
    }
  }

  private remember(series: Series, at: number): void {
    const values = series.values();
    if (values.some((value) => value !== 0n)) this.remembered.set(series.name, { values: [...values], at });
  }

  private recall(series: Series): void {
    const memory = this.remembered.get(series.name);
    if (!memory) return;
    this.remembered.delete(series.name);
    series.raiseTo(series.sumOver(({ born }) => born > memory.at).map((sum, field) => sum + memory.values[field]!));
  }
}
