import type { Device } from '../../../../devmapper/devices.js';
import type { Disks, Diskstats } from '../../../../devmapper/stats/disks.js';
import type { Region } from '../../../../devmapper/stats/regions.js';
import { sameElements } from '../../../../devmapper/same-elements.js';
import { DeviceCounts } from './device-counts.js';
import type { Accounting } from './request-based.js';
import type { Series } from './series.js';
import { IndomHistory, type Layout } from './indom-history.js';

/** The counts of all devices from one reading to the next: call begin, record for each device, then finish. */
export class CounterHistory {
  private reading = 0;
  private devices: readonly Device[] = [];
  private readonly counts = new Map<object, DeviceCounts>();
  /** Devices that were excluded, or renamed unseen. Their history is kept, so that nothing is counted twice if they return. */
  private readonly absent = new WeakMap<object, DeviceCounts>();
  /** The last reading of each device that has never had a region. */
  private readonly bareAt = new WeakMap<object, number>();
  /** An indom's history costs memory, so it is created only when a client first fetches it. */
  private readonly indoms = new Map<Layout, IndomHistory>();
  // An alias that two groups have ever shared stays ambiguous, so that an instance name never moves between them.
  private readonly ambiguous = new Set<string>();
  private changed: DeviceCounts[] = [];
  private recorded: DeviceCounts[] = [];
  private present: readonly DeviceCounts[] = [];
  private int32s: Int32Array = new Int32Array(0);
  private int32sOf: BigInt64Array | undefined;
  private hasChanged = false;
  private hasRequestBased = false;
  private diskstatsBefore: Diskstats | undefined;
  private diskstatsAfter: Diskstats | undefined;

  /** `always` are the indoms whose history is kept even while no client fetches them. */
  constructor(
    always: readonly Layout[],
    private readonly disks: Disks,
  ) {
    for (const layout of always) this.indoms.set(layout, new IndomHistory(layout));
  }

  /** `devices` are all that may be shown, whether or not they will be read. */
  begin(devices: readonly Device[]): void {
    if (devices !== this.devices) this.retireAllBut(devices);
    this.devices = devices;
    this.reading++;
    this.recorded = [];
    this.disks.refresh();
    this.diskstatsBefore = this.hasRequestBased ? this.disks.diskstats() : undefined;
    this.diskstatsAfter = undefined;
  }

  record(device: Device, regions: readonly Region[], values: BigInt64Array, offset: number): void {
    if (values !== this.int32sOf) {
      this.int32s = new Int32Array(values.buffer, values.byteOffset, values.length * 2);
      this.int32sOf = values;
      this.diskstatsAfter = undefined;
    }
    let counts = this.counts.get(device.identity);
    const isNew = !counts;
    if (!counts) {
      counts = this.absent.get(device.identity);
      if (!counts && regions.length === 0) return void this.bareAt.set(device.identity, this.reading);
      this.counts.set(device.identity, (counts ??= new DeviceCounts(device, this.accountingOf)));
    }
    if (device.wasRenamed)
      counts.hasUnseenPast = (counts.readAt || this.bareAt.get(device.identity)) !== this.reading - 1;
    const disk = this.disks.diskOf(device);
    if (disk) counts.setDisk(disk);
    if (counts.advance(device, regions, values, this.int32s, offset, this.reading) || isNew) this.changed.push(counts);
    if (regions.length > 0) this.recorded.push(counts);
  }

  /** Returns whether any device's size or regions have changed. */
  finish(): boolean {
    if (!sameElements(this.recorded, this.present)) this.present = this.recorded;
    this.hasChanged = this.changed.length > 0;
    if (!this.hasChanged) return false;
    const stale = new Set(this.changed);
    if (this.changed.some(({ groups }) => groups.length > 0)) this.findAmbiguous(stale);
    this.changed = [];
    this.hasRequestBased = [...this.counts.values()].some(({ disk }) => disk.isRequestBased);
    for (const indom of this.indoms.values()) indom.update([...stale], this.reading, this.isAmbiguous);
    return true;
  }

  /** Whether the last reading found nothing but I/O, all of which was counted just as the kernel gave it. */
  get isSteady(): boolean {
    return !this.hasChanged && this.present.every(({ regions }) => regions.every(({ isSteady }) => isSteady));
  }

  /** Takes newer values of the regions of the last reading, in the same array. That reading must have been steady. */
  catchUp(values: BigInt64Array): void {
    for (const { regions } of this.present) {
      for (const counts of regions) counts.advance(values, this.int32s, counts.place);
    }
  }

  /** The devices with regions that were in the last reading. */
  get read(): readonly DeviceCounts[] {
    return this.present;
  }

  rows(layout: Layout): readonly Series[] {
    let indom = this.indoms.get(layout);
    if (!indom) {
      this.indoms.set(layout, (indom = new IndomHistory(layout)));
      indom.update([...this.counts.values()], this.reading, this.isAmbiguous);
    }
    return indom.rows(this.present);
  }

  private readonly isAmbiguous = (alias: string): boolean => this.ambiguous.has(alias);

  private readonly accountingOf = (device: Device): Accounting => ({
    before: this.diskstatsBefore?.(device.number),
    after: (this.diskstatsAfter ??= this.disks.diskstats())(device.number),
    hasIostats: () => this.disks.hasIostats(device),
  });

  private retireAllBut(devices: readonly Device[]): void {
    const byIdentity = new Map(devices.map((device) => [device.identity, device]));
    const leaving = [...this.counts.values()].filter(({ device }) => byIdentity.get(device.identity) !== device);
    for (const indom of this.indoms.values()) indom.retire(leaving, this.reading);
    const renamed: DeviceCounts[] = [];
    for (const counts of leaving) {
      const { identity } = counts.device;
      if (byIdentity.has(identity) && counts.readAt === this.reading) {
        counts.rename(byIdentity.get(identity)!);
        renamed.push(counts);
      } else {
        this.counts.delete(identity);
        this.absent.set(identity, counts);
      }
    }
    // The new names start before the counts move on, so that they gain only the I/O since the last reading.
    if (renamed.length > 0)
      for (const indom of this.indoms.values()) indom.update(renamed, this.reading, this.isAmbiguous, this.reading);
  }

  private findAmbiguous(stale: Set<DeviceCounts>): void {
    const holders = new Map<string, DeviceCounts>();
    for (const counts of this.counts.values()) {
      for (const { alias } of counts.groups) {
        const other = holders.get(alias);
        if (!other) holders.set(alias, counts);
        if (!other || this.ambiguous.has(alias)) continue;
        this.ambiguous.add(alias);
        stale.add(other).add(counts);
      }
    }
  }
}
