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
  /** The serial of the counts that had the name, because a reference would keep them in memory. */
  readonly owner: number;
}

/** Whether a new region overlaps a surviving member of `before`, so that both may have counted the same I/O. */
function sharesTraffic(before: Series, { regions, readAt }: DeviceCounts, after: Series | undefined): boolean {
  const newMembers = after?.members.filter(({ firstReading }) => firstReading === readAt) ?? [];
  const isShared = (member: RegionCounts): boolean => newMembers.some(({ region }) => overlap(region, member.region));
  return before.members.some((member) => isShared(member) && regions.includes(member));
}

/** DeviceCounts has already carried a device's total over from its previous cover. */
function continues(before: Series, series: Series, { total }: DeviceCounts): boolean {
  return series === total || sameElements(before.members, series.members);
}

/** The instances of one indom. An instance's counters never decrease, however devices and regions change. */
export class IndomHistory {
  private readonly live = new Map<DeviceCounts, Series[]>();
  private readonly saved = new Map<string, SavedValues>();
  /** The last series of each name that a device has given up, which resumes if the device takes that name again. */
  private readonly retired = new WeakMap<DeviceCounts, Map<string, Series>>();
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
      const retired = this.retired.get(counts) ?? new Map<string, Series>();
      for (const series of this.live.get(counts) ?? []) {
        this.save(series, counts, reading);
        retired.set(series.name, series);
      }
      this.retired.set(counts, retired);
      if (this.live.delete(counts)) this.shown = undefined;
    }
  }

  /** Call when these devices have changed. Regions that are newer than `lastReading` have only new I/O. */
  update(
    devices: readonly DeviceCounts[],
    reading: number,
    isAmbiguous: (alias: string) => boolean,
    lastReading = reading - 1,
  ): void {
    this.shown = undefined;
    const fresh: [Series, DeviceCounts][] = [];
    for (const counts of devices) {
      const old = new Map(this.live.get(counts)?.map((series) => [series.name, series]));
      const rows = this.layout(counts, isAmbiguous);
      for (const series of rows) {
        const before = old.get(series.name);
        if (!before || !continues(before, series, counts)) fresh.push([series, counts]);
        else if (old.delete(series.name)) series.shift = before.shift;
      }
      const successors = old.size > 0 ? new Map(rows.map((series) => [series.name, series])) : undefined;
      for (const series of old.values()) {
        // The saved values do not include regions that are new in this reading, unless those overlap an old member.
        this.save(series, counts, sharesTraffic(series, counts, successors!.get(series.name)) ? reading : reading - 1);
      }
      this.live.set(counts, rows);
      // Without a region even the device's total starts anew.
      if (rows.length === 0) this.retired.delete(counts);
    }
    // Restore last, because an instance name can move from one device to another in the same reading.
    for (const [series, counts] of fresh) this.restore(series, counts, lastReading);
    for (const name of this.saved.keys()) {
      if (this.saved.size <= MAX_SAVED) break;
      this.saved.delete(name);
    }
  }

  private save(series: Series, { serial }: DeviceCounts, at: number): void {
    this.saved.set(series.name, { values: [...series.values()], at, owner: serial });
  }

  /** A name goes on from its last values, and gains nothing that was counted under another. */
  private restore(series: Series, counts: DeviceCounts, lastReading: number): void {
    const [memory, before] = [this.saved.get(series.name), this.retired.get(counts)?.get(series.name)];
    this.saved.delete(series.name);
    this.retired.get(counts)?.delete(series.name);
    const isOwn = memory === undefined || memory.owner === counts.serial;
    if (before && isOwn && continues(before, series, counts)) series.shift = before.shift;
    else if (memory) {
      const since = isOwn ? memory.at : counts.hasUnseenPast ? Infinity : lastReading;
      const gained = series.sumOver(({ firstReading }) => firstReading > since);
      series.shiftTo(gained.map((sum, field) => sum + memory.values[field]!));
    }
  }
}
