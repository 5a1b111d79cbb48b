import { SECOND } from '../../output/clock.js';
import { PoolRenames } from '../../source/pool-names.js';
import type { Layout, Sample } from '../../source/sample.js';
import { Device, type Counter } from './device.js';

/** A device may be logged less often than others, so it is absent only after this many of its own intervals. */
const INTERVALS_PER_ABSENCE = 1.5;

/** The samples that have been read but not yet recorded, up to the next gap. */
export type LookAhead = (index: number) => Sample | undefined;

/** Follows the counters of each device by name, from record to record. */
export class Devices {
  /** Sorted by name. */
  sorted: readonly Device[] = [];
  /** Whether the last `advanceTo` found every value in a record of that very time. */
  isExact = false;
  private readonly byName = new Map<string, Device>();
  private readonly renames = new PoolRenames();
  /** How many records have had each metric. */
  private readonly recordCounts: number[];
  private layout: Layout | undefined;
  private byInstance: (Device | undefined)[] = [];
  private hasChanged = false;

  constructor(
    private readonly metrics: number,
    private readonly isChosen: (name: string) => boolean,
  ) {
    this.recordCounts = Array.from({ length: metrics }, () => 0);
  }

  record(sample: Sample, ahead: LookAhead): void {
    const { metrics, recordCounts } = this;
    const { time } = sample;
    if (sample.layout !== this.layout) {
      this.layout = sample.layout;
      this.byInstance = sample.names(0).map((name) => this.byName.get(name));
    }
    for (let metric = 0; metric < metrics; metric++) if (sample.hasValues(metric)) recordCounts[metric]!++;
    for (let instance = 0; instance < this.byInstance.length; instance++) {
      let device = this.byInstance[instance];
      for (let metric = 0; metric < metrics; metric++) {
        const value = valueIn(sample, metric, instance);
        if (Number.isNaN(value)) continue;
        device ??= this.add(sample, instance);
        const counter = device.counters[metric]!;
        const wasMissed = device.recordCounts[metric]! + 1 < recordCounts[metric]!;
        if (wasMissed && !isUsualInterval(counter, time, device.name, metric, ahead, 0)) counter.interrupt();
        device.recordCounts[metric] = recordCounts[metric]!;
        counter.record(time, value);
      }
    }
  }

  interrupt(): void {
    for (const { counters } of this.byName.values()) for (const counter of counters) counter.interrupt();
  }

  /** Brings each counter to the end of an interval, which lies at or after the last record. */
  advanceTo(time: number, ahead: LookAhead): void {
    if (this.hasChanged) this.sorted = [...this.byName.values()].sort((one, other) => (one.name < other.name ? -1 : 1));
    this.hasChanged = false;
    this.isExact = true;
    for (const device of this.sorted) {
      const { counters } = device;
      for (let metric = 0; metric < counters.length; metric++) {
        const counter = counters[metric]!;
        counter.hasValue =
          counter.recordTime === time || (counter.recordTime < time && this.interpolate(device, metric, time, ahead));
      }
    }
  }

  /** Forgets the devices that have gone. */
  startInterval(): void {
    for (const { name, counters } of this.sorted) {
      let isKnown = false;
      for (const counter of counters) {
        counter.startInterval();
        isKnown ||= !Number.isNaN(counter.recordTime);
      }
      if (isKnown) continue;
      this.byName.delete(name);
      this.layout = undefined;
      this.hasChanged = true;
    }
  }

  private add(sample: Sample, instance: number): Device {
    const name = sample.names(0)[instance]!;
    const isPresent = (other: string): boolean => !Number.isNaN(sample.value(0, sample.layout.indexOf(0, other)));
    const former = this.byName.get(this.renames.formerName(name, isPresent) ?? name);
    const device = former ?? new Device(name, false, this.metrics);
    if (former) {
      // LVM renames a pool by creating a new device, whose counters start from 0.
      for (const counter of former.counters) counter.interrupt();
      this.byName.delete(former.name);
      this.byInstance = this.byInstance.map((each) => (each === former ? undefined : each));
    }
    device.name = name;
    device.isChosen = this.isChosen(name) || device.isChosen;
    this.byName.set(name, device);
    this.hasChanged = true;
    return (this.byInstance[instance] = device);
  }

  private interpolate(
    { name, counters, recordCounts }: Device,
    metric: number,
    time: number,
    ahead: LookAhead,
  ): boolean {
    const counter = counters[metric]!;
    let wasMissed = recordCounts[metric]! < this.recordCounts[metric]!;
    for (let index = 0, next; (next = ahead(index)); index++) {
      const value = next.value(metric, next.layout.indexOf(metric, name));
      if (Number.isNaN(value)) {
        wasMissed ||= next.hasValues(metric);
        continue;
      }
      if (wasMissed && !isUsualInterval(counter, next.time, name, metric, ahead, index + 1)) break;
      const { recordTime, recordValue } = counter;
      if (value < recordValue) counter.wasReset = true;
      // Rounded as libpcp's interpolation does, so that the text matches the stock tools'.
      const share = ((time - recordTime) * (value - recordValue)) / (next.time - recordTime);
      counter.advanceTo(time, recordValue + (share < 0 ? -Math.ceil(-share) : Math.round(share)));
      this.isExact = false;
      return true;
    }
    counter.interrupt();
    return false;
  }
}

/** `instance` is an index among the instances of the first metric. */
function valueIn(sample: Sample, metric: number, instance: number): number {
  const { names } = sample.layout;
  if (names[metric] === names[0]) return sample.value(metric, instance);
  return sample.value(metric, sample.layout.indexOf(metric, names[0]![instance]!));
}

/** Whether the time since a counter's last record is its normal logging interval, and not an absence. */
function isUsualInterval(
  counter: Counter,
  time: number,
  name: string,
  metric: number,
  ahead: LookAhead,
  from: number,
): boolean {
  const span = time - counter.recordTime;
  if (!(span > counter.loggingInterval * INTERVALS_PER_ABSENCE)) return true;
  for (let index = from, next; counter.loggingInterval < SECOND && (next = ahead(index)); index++) {
    const isPresent = !Number.isNaN(next.value(metric, next.layout.indexOf(metric, name)));
    if (isPresent && next.time - time >= SECOND) return span <= (next.time - time) * INTERVALS_PER_ABSENCE;
  }
  return false;
}
