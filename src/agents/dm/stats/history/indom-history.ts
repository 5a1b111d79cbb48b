import { overlap } from '../../../../devmapper/stats/regions.js';
import { sameElements } from '../../../../devmapper/same-elements.js';
import type { DeviceCounts } from './device-counts.js';
import type { RegionCounts } from './region-counts.js';
import type { Series } from './series.js';

/** How many instances that are gone keep their values, in case their names come back. */
export const MAX_SAVED = 20_000;

export type Layout = (counts: DeviceCounts, isAmbiguous: (alias: string) => boolean) => Series[];

interface SavedValues {
  // Plain numbers, because a typed array costs several times as much to keep.
  readonly values: readonly bigint[];
  readonly at: number;
}

/** Whether a new region overlaps a surviving member of `before`, so that both may have counted the same I/O. */
function sharesTraffic(before: Series, { regions, readAt }: DeviceCounts, after: Series | undefined): boolean {
  const newMembers = after?.members.filter(({ firstReading }) => firstReading === readAt) ?? [];
  const isShared = (member: RegionCounts): boolean => newMembers.some(({ region }) => overlap(region, member.region));
  return before.members.some((member) => isShared(member) && regions.includes(member));
}

/** The instances of one indom. An instance's counters never decrease, however devices and regions change. */
export class IndomHistory {
  private readonly live = new Map<DeviceCounts, Series[]>();
  private readonly saved = new Map<string, SavedValues>();
  /** The series of a retired device, which resume if it returns with the same regions. */
  private readonly retired = new WeakMap<DeviceCounts, Series[]>();
  private shown: { readonly devices: readonly DeviceCounts[]; readonly rows: readonly Series[] } | undefined;

  constructor(private readonly layout: Layout) {}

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
      for (const series of this.live.get(counts) ?? []) this.save(series, reading);
      const carrying = this.live.get(counts)?.filter(({ base }) => base.some((value) => value !== 0n));
      if (carrying?.length) this.retired.set(counts, carrying);
      if (this.live.delete(counts)) this.shown = undefined;
    }
  }

  /** Call after a reading in which these devices changed. */
  update(devices: readonly DeviceCounts[], reading: number, isAmbiguous: (alias: string) => boolean): void {
    this.shown = undefined;
    const fresh: Series[] = [];
    for (const counts of devices) {
      const old = new Map(this.live.get(counts)?.map((series) => [series.name, series]));
      const rows = this.layout(counts, isAmbiguous);
      const byName = (): Map<string, Series> => new Map(rows.map((series) => [series.name, series]));
      if (this.retired.has(counts)) this.resume(counts, byName());
      for (const series of rows) {
        const before = old.get(series.name);
        // DeviceCounts has already carried a device's total over from its previous cover.
        const continues = before && (series === counts.total || sameElements(before.members, series.members));
        if (!continues) fresh.push(series);
        else if (old.delete(series.name) && series !== counts.total) series.base = before.base;
      }
      const successors = old.size > 0 ? byName() : undefined;
      for (const series of old.values()) {
        // The saved values do not include regions that are new in this reading, unless those overlap an old member.
        this.save(series, sharesTraffic(series, counts, successors!.get(series.name)) ? reading : reading - 1);
      }
      this.live.set(counts, rows);
    }
    // Restore last, because an instance name can move from one device to another in the same reading.
    for (const series of fresh) this.restore(series);
    for (const name of this.saved.keys()) {
      if (this.saved.size <= MAX_SAVED) break;
      this.saved.delete(name);
    }
  }

  private resume(counts: DeviceCounts, rows: ReadonlyMap<string, Series>): void {
    for (const before of this.retired.get(counts)!) {
      const series = rows.get(before.name);
      if (series && sameElements(before.members, series.members)) series.raiseTo(before.values());
    }
    this.retired.delete(counts);
  }

  private save(series: Series, at: number): void {
    const values = series.values();
    if (values.some((value) => value !== 0n)) this.saved.set(series.name, { values: [...values], at });
  }

  private restore(series: Series): void {
    const memory = this.saved.get(series.name);
    if (!memory) return;
    this.saved.delete(series.name);
    series.raiseTo(
      series.sumOver(({ firstReading }) => firstReading > memory.at).map((sum, field) => sum + memory.values[field]!),
    );
  }
}
