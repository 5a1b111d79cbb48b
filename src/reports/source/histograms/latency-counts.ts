import { deviceOfRegion } from './bins.js';
import { PoolRenames } from '../pool-names.js';
import { coverOf, type Cover, type RegionDelta } from './cover.js';
import type { RegionExtents } from './region-extents.js';
import { increaseOf, type HistogramSet } from './counters.js';

export type Subject = 'device' | 'region' | 'group';

/** What a device, region or group completed in a period. It has no histograms where that is unknown. */
export interface LatencyCounts extends Cover {
  /** The microseconds that the histograms stand for. */
  readonly observed: number;
  /** The name of the same pool before LVM renamed it, in the first period after that. */
  readonly formerName?: string;
}

/** Adds up the increases of regions or groups under the names of a report's rows. */
export class LatencyCounter {
  private readonly renames = new PoolRenames();
  /** By a device's present name. */
  private readonly formerNames = new Map<string, string>();
  private readonly unreported = new Set<string>();
  /** The row of each region or group in the last sample. Undefined if it is filtered out. */
  private rows = new Map<string, string | undefined>();

  constructor(
    private readonly subject: Subject,
    private readonly matches: (name: string) => boolean,
    private readonly noteName: (name: string, isChosen: boolean) => void,
  ) {}

  /** Call it with each sample's histograms in turn, before `countsBetween`. */
  note(reading: HistogramSet): void {
    const owners = [...reading.keys()];
    if (owners.length === this.rows.size && owners.every((owner) => this.rows.has(owner))) return;
    const devices = new Set(owners.map(deviceOfRegion));
    for (const device of devices) {
      const former = this.renames.formerName(device, (name) => devices.has(name));
      if (former === undefined) continue;
      this.formerNames.set(device, former);
      this.unreported.add(device);
    }
    this.rows = new Map(owners.map((owner) => [owner, this.rowOf(owner)]));
  }

  countsBetween(
    before: HistogramSet,
    now: HistogramSet,
    observed: number,
    extents: RegionExtents,
  ): Map<string, LatencyCounts> {
    const parts = new Map<string, RegionDelta[]>();
    const lasting = new Set<string>();
    for (const [owner, later] of now) {
      const name = this.rows.get(owner);
      if (name === undefined) continue;
      const earlier = before.get(owner);
      if (earlier) lasting.add(name);
      const part = { extent: extents.get(owner), increase: earlier && increaseOf(earlier, later) };
      if (parts.has(name)) parts.get(name)!.push(part);
      else parts.set(name, [part]);
    }
    for (const owner of before.keys()) {
      const name = now.has(owner) ? undefined : this.rowOf(owner);
      if (name !== undefined) parts.get(name)?.push({ extent: extents.get(owner), increase: undefined });
    }
    const latencies = new Map<string, LatencyCounts>();
    for (const name of lasting) {
      const { histograms, isComplete } = coverOf(parts.get(name)!);
      const formerName = this.unreported.size > 0 ? this.formerNameOf(name, this.unreported) : undefined;
      latencies.set(name, { histograms, isComplete, observed: histograms.length > 0 ? observed : 0, formerName });
    }
    for (const name of this.unreported.size > 0 ? lasting : []) this.unreported.delete(this.deviceOf(name));
    return latencies;
  }

  private deviceOf(name: string): string {
    return this.subject === 'device' ? name : deviceOfRegion(name);
  }

  private formerNameOf(name: string, among: { has(device: string): boolean }): string | undefined {
    const device = this.deviceOf(name);
    return among.has(device) ? this.formerNames.get(device) + name.slice(device.length) : undefined;
  }

  private rowOf(owner: string): string | undefined {
    const name = this.subject === 'device' ? deviceOfRegion(owner) : owner;
    const isChosen = this.matches(name) || this.matches(this.formerNameOf(name, this.formerNames) ?? name);
    this.noteName(name, isChosen);
    return isChosen ? name : undefined;
  }
}
