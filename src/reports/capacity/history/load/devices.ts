import { DMSTATS, leavesOf, LINUX_DISKS, type DiskMetrics } from '../../../source/disk-metrics.js';
import { PoolRenames } from '../../../source/pool-names.js';
import type { Sample } from '../../../source/sample.js';
import type { DeviceLoad } from '../../findings.js';
import { COUNTERS, Device } from './device.js';

interface Family {
  /** In the order of COUNTERS. */
  readonly metrics: readonly string[];
  /** How many units of its times make a millisecond. */
  readonly ticksPerMs: number;
}

function family(prefix: string, kind: DiskMetrics): Family {
  return { metrics: leavesOf(kind, COUNTERS).map((leaf) => `${prefix}.${leaf}`), ticksPerMs: kind.ticksPerMs };
}

const NO_VALUES = new Float64Array(0);
const FAMILIES = [family('disk.dm', LINUX_DISKS), family('disk.dev', LINUX_DISKS), family('dmstats', DMSTATS)];

export const DEVICE_METRICS: readonly string[] = FAMILIES.flatMap(({ metrics }) => metrics);

/** The devices of one family, by name, so that a reboot which renumbers them mixes nothing. */
class FamilySurvey {
  readonly devices = new Map<string, Device>();
  private readonly renames = new PoolRenames();
  private readonly fresh: Float64Array;
  private readonly first: number | undefined;
  private names: readonly string[] = [];
  /** The device of each instance that had values in the last sample. Null for one that is filtered out. */
  private present: (Device | null | undefined)[] = [];

  /** `positions` has -1 for a metric that the source lacks. */
  constructor(
    private readonly positions: readonly number[],
    private readonly matches: (name: string) => boolean,
    private readonly newDevice: () => Device,
  ) {
    this.fresh = new Float64Array(positions.length);
    this.first = positions.find((position) => position >= 0);
  }

  add(sample: Sample): void {
    const { positions, fresh, first } = this;
    if (first === undefined || !positions.some((position) => position >= 0 && sample.hasValues(position))) return;
    if (sample.names(first) !== this.names) {
      this.names = sample.names(first);
      this.present = this.names.map(() => undefined);
    }
    const { names, present } = this;
    const columns = positions.map((position) => (position < 0 ? NO_VALUES : sample.column(position)));
    for (let instance = 0; instance < names.length; instance++) {
      let hasValues = false;
      for (let index = 0; index < positions.length; index++) {
        const column = columns[index]!;
        const value = instance < column.length ? column[instance]! : NaN;
        fresh[index] = value;
        if (!Number.isNaN(value)) hasValues = true;
      }
      if (!hasValues) present[instance] = undefined;
      else if (present[instance] === undefined) present[instance] = this.register(names[instance]!, sample);
      present[instance]?.add(sample, fresh);
    }
  }

  private register(name: string, sample: Sample): Device | null {
    const { devices, positions } = this;
    const former = this.renames.formerName(name, (other) =>
      positions.some(
        (position) => position >= 0 && !Number.isNaN(sample.value(position, sample.layout.indexOf(position, other))),
      ),
    );
    if (!this.matches(name)) return null;
    const renamed = former === undefined ? undefined : devices.get(former);
    if (renamed) {
      // LVM renames a pool by creating a new device, whose counters start from 0.
      renamed.restart();
      devices.delete(former!);
    }
    devices.set(name, renamed ?? devices.get(name) ?? this.newDevice());
    return devices.get(name)!;
  }
}

/** Gathers the load of each device from samples of `metrics`. Each rate spans at least `step`. */
export class DeviceSurvey {
  private readonly families: readonly FamilySurvey[];

  constructor(metrics: readonly string[], matches: (name: string) => boolean, step: number) {
    this.families = FAMILIES.map(({ metrics: own, ticksPerMs }) => {
      const positions = own.map((metric) => metrics.indexOf(metric));
      return new FamilySurvey(positions, matches, () => new Device(ticksPerMs, step));
    });
  }

  add(sample: Sample): void {
    for (const family of this.families) family.add(sample);
  }

  addGap(): void {
    for (const { devices } of this.families) for (const device of devices.values()) device.restart();
  }

  /** Sorted by name. */
  finish(): DeviceLoad[] {
    const [mapped = [], disks = [], regions = []] = this.families.map(({ devices }) => {
      return [...devices].flatMap(([name, device]) => device.load(name) ?? []);
    });
    // The kernel's counters are preferred, because regions may cover only part of a device.
    const known = new Set(mapped.map(({ name }) => name));
    const { compare } = new Intl.Collator('en', { numeric: true });
    return [...mapped, ...disks, ...regions.filter(({ name }) => !known.has(name))].sort((one, other) => {
      return compare(one.name, other.name);
    });
  }
}
