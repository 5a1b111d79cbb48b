import type { Device } from '../../../devmapper/devices.js';
import type { Region } from '../../../devmapper/regions.js';
import { sameElements } from '../../../devmapper/same-elements.js';
import { DeviceCounts } from './device-counts.js';
import type { Series } from './series.js';
import { View, type Derive } from './view.js';

/** The counts of all devices from one reading to the next: call begin, record for each device, then finish. */
export class Ledger {
  private reading = 0;
  private devices: readonly Device[] = [];
  private readonly counts = new Map<object, DeviceCounts>();
  /** A view costs memory, so it exists only once a client has asked for it. */
  private readonly views = new Map<Derive, View>();
  // An alias stays here once two groups have shared it, so that it never passes from one of them to the other.
  private readonly ambiguous = new Set<string>();
  private changed: DeviceCounts[] = [];
  private recorded: DeviceCounts[] = [];
  private present: readonly DeviceCounts[] = [];
  private words: Int32Array = new Int32Array(0);
  private wordsOf: BigInt64Array | undefined;

  /** `always` are the views that keep what they have seen even while no client asks for them. */
  constructor(always: readonly Derive[]) {
    for (const derive of always) this.views.set(derive, new View(derive));
  }

  /** `devices` are all that exist, whether or not they will be read. */
  begin(devices: readonly Device[]): void {
    if (devices !== this.devices) this.retireAllBut(devices);
    this.devices = devices;
    this.reading++;
    this.recorded = [];
  }

  record(device: Device, regions: readonly Region[], values: BigInt64Array, offset: number): void {
    if (values !== this.wordsOf) {
      this.words = new Int32Array(values.buffer, values.byteOffset, values.length * 2);
      this.wordsOf = values;
    }
    let counts = this.counts.get(device.identity);
    if (!counts) {
      if (regions.length === 0) return;
      this.counts.set(device.identity, (counts = new DeviceCounts(device)));
    }
    if (counts.advance(device, regions, values, this.words, offset, this.reading)) this.changed.push(counts);
    if (regions.length > 0) this.recorded.push(counts);
  }

  /** Returns whether any device's regions have changed. */
  finish(): boolean {
    if (!sameElements(this.recorded, this.present)) this.present = this.recorded;
    if (this.changed.length === 0) return false;
    const stale = new Set(this.changed);
    if (this.changed.some(({ groups }) => groups.length > 0)) this.findAmbiguous(stale);
    this.changed = [];
    for (const view of this.views.values()) view.update([...stale], this.reading, this.isAmbiguous);
    return true;
  }

  /** The devices with regions that were in the last reading. */
  get read(): readonly DeviceCounts[] {
    return this.present;
  }

  rows(derive: Derive): readonly Series[] {
    let view = this.views.get(derive);
    if (!view) {
      this.views.set(derive, (view = new View(derive)));
      view.update([...this.counts.values()], this.reading, this.isAmbiguous);
    }
    return view.rows(this.present);
  }

  private readonly isAmbiguous = (alias: string): boolean => this.ambiguous.has(alias);

  private retireAllBut(devices: readonly Device[]): void {
    const byIdentity = new Map(devices.map((device) => [device.identity, device]));
    const leaving = [...this.counts.values()].filter(({ device }) => byIdentity.get(device.identity) !== device);
    for (const view of this.views.values()) view.retire(leaving, this.reading);
    for (const { device } of leaving) if (!byIdentity.has(device.identity)) this.counts.delete(device.identity);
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
