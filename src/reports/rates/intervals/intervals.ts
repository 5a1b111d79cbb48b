import { SECOND } from '../../output/clock.js';
import type { SpacedRecord } from '../../source/record-spacing.js';
import type { Sample } from '../../source/sample.js';
import type { Device } from './device.js';
import type { LookAhead, Devices } from './devices.js';

// libpcp would interpolate across a reset, an absence or a change of the devices' numbers, and make a rate of it. So
// an archive's records are read as they are, and interpolated here. Times are in microseconds.

/** How much is read beyond an interval, to find the next value of a device that is logged less often. */
const [RECORDS_AHEAD, VALUES_AHEAD] = [1024, 2 ** 18];

/** Valid only until the next interval is made. */
export interface Interval {
  readonly time: number;
  readonly span: number;
  readonly devices: readonly Device[];
  /** Set if the interval lies between two records with the same instances. The devices' counters are then stale. */
  readonly records?: readonly [before: Sample, now: Sample];
}

export interface Schedule {
  /** 0 for an interval from each record to the next. */
  readonly step: number;
  readonly start: number;
  readonly last: number;
  /** The most samples to take. The first gives no interval. */
  readonly count: number;
  /** The indexes of the metrics that a complete sample has. */
  readonly required: readonly number[];
  readonly isLive: boolean;
  /**
   * Whether a step that is cut short by a gap or the end gives a shorter interval. It always does if it is the only
   * one.
   */
  readonly keepsPartialStep: boolean;
}

function hasSameInstances(before: Sample, now: Sample): boolean {
  if (before.layout !== now.layout) return false;
  return now.layout.names.every((_, metric) => {
    const [earlier, later] = [before.column(metric), now.column(metric)];
    for (let at = 0; at < later.length; at++) if (Number.isNaN(earlier[at]) !== Number.isNaN(later[at])) return false;
    return true;
  });
}

/** Cuts records into intervals, and hands each to `use`. */
export class Intervals {
  private queue: SpacedRecord[] = [];
  /** The index in the queue of the next record to process. */
  private next = 0;
  private taken = 0;
  private sampled = NaN;
  private due: number;
  /** Whether a step ended in the gap that is being passed. */
  private isCutShort = false;
  /** The time of the latest record with values. */
  private latest = NaN;
  private isOver = false;
  /** The required metrics that no record has had since the last sample. */
  private missing: readonly number[];
  private hasSampledRecord = false;
  /** The last one or two records, while each is a complete sample by itself. */
  private steady: readonly Sample[] = [];

  constructor(
    private readonly devices: Devices,
    private readonly schedule: Schedule,
    private readonly use: (interval: Interval) => void,
  ) {
    this.due = schedule.start;
    this.missing = schedule.required;
  }

  get isDone(): boolean {
    return this.isOver || this.taken >= this.schedule.count;
  }

  add(records: readonly SpacedRecord[]): void {
    this.queue = this.queue.slice(this.next).concat(records);
    this.next = 0;
    const width = records.at(-1)?.sample.layout.width ?? 0;
    this.consume(this.schedule.isLive ? 0 : Math.min(RECORDS_AHEAD, Math.ceil(VALUES_AHEAD / width) + 2));
  }

  /** `end` is the end of the archive. */
  finish(end: number): void {
    const { step, last } = this.schedule;
    this.consume(0);
    if (step === 0) return;
    this.sampleBefore(Math.min(this.latest, last) + 1);
    if (this.schedule.keepsPartialStep || this.taken === 1) this.samplePartialStep();
    this.sampleBefore(Math.min(end, last) + 1);
  }

  private readonly ahead: LookAhead = (index) => {
    const record = this.queue[this.next + index];
    return !record || record.isGap || record.followsAbsence ? undefined : record.sample;
  };

  private consume(reserve: number): void {
    const { step, last } = this.schedule;
    while (this.next < this.queue.length - reserve && !this.isDone) {
      const record = this.queue[this.next]!;
      const { time } = record.sample;
      // The mark that a stopped pmlogger leaves at the end must not keep the last record from counting.
      const resumed = record.isGap ? this.queue.slice(this.next).find(({ isGap }) => !isGap) : record;
      if (step > 0 && resumed) this.sampleUpTo(record, resumed.sample.time);
      if (time > last && !this.schedule.isLive) this.isOver = true;
      if (this.isDone) return;
      this.next++;
      if (step > 0 && !resumed) continue;
      if (this.addSteady(record)) continue;
      // A clock that was set back counts as a gap, since no rate can be computed across it.
      if (record.followsAbsence || time < this.latest) this.addGap(Math.min(this.latest, time) + 1);
      if (record.isGap) this.addGap(time);
      else this.addRecord(record);
    }
  }

  /** `resumed` is the time of the next record with values. */
  private sampleUpTo({ sample: { time }, isGap, followsAbsence }: SpacedRecord, resumed: number): void {
    const { step, start, last, keepsPartialStep } = this.schedule;
    // A step that is longer than the archive would give nothing, and the first record may lack the metrics.
    if (!isGap && Number.isNaN(this.latest)) {
      if (Math.max(start, time) + step > last) this.due = Math.max(this.due, time);
      else this.isCutShort ||= keepsPartialStep && time - start >= SECOND;
    }
    if (isGap || followsAbsence) {
      this.sampleBefore(Math.min(this.latest, last) + 1);
      this.isCutShort ||= keepsPartialStep && this.due < resumed && this.latest >= start;
      if (this.isCutShort) this.samplePartialStep();
    }
    this.sampleBefore(Math.min(time, last + 1));
  }

  private samplePartialStep(): void {
    if (this.isDone || this.latest > this.schedule.last) return;
    if (this.latest - this.sampled >= SECOND) this.sample(this.latest);
  }

  private addGap(time: number): void {
    this.devices.interrupt();
    if (this.schedule.step > 0) return;
    this.missing = this.schedule.required;
    this.hasSampledRecord = false;
    this.sample(time);
  }

  private addRecord({ sample, isRepeat }: SpacedRecord): void {
    const { step, required } = this.schedule;
    this.devices.record(sample, this.ahead);
    this.latest = sample.time;
    if (this.isCutShort && this.due - sample.time >= SECOND) this.sample(sample.time);
    this.isCutShort = false;
    if (step > 0) return;
    if (isRepeat && this.hasSampledRecord) return;
    this.missing = this.missing.filter((metric) => !sample.hasValues(metric));
    this.hasSampledRecord = this.missing.length === 0 || this.schedule.isLive;
    if (!this.hasSampledRecord) return;
    this.missing = required;
    this.sample(sample.time);
    const hasOneIndom = sample.layout.names.every((names) => names === sample.names(0));
    if (this.devices.isExact && hasOneIndom && required.every((metric) => sample.hasValues(metric)))
      this.steady = [sample];
  }

  /**
   * A fast path for a record with the same instances as the last, because updating the counters takes a third of the
   * time.
   */
  private addSteady({ sample, isRepeat, followsAbsence }: SpacedRecord): boolean {
    const { steady, devices } = this;
    const before = steady.at(-1);
    if (before && !isRepeat && !followsAbsence && sample.time > before.time && hasSameInstances(before, sample)) {
      const { time } = sample;
      this.use({ time, span: time - before.time, devices: devices.sorted, records: [before, sample] });
      this.steady = [before, sample];
      this.sampled = this.latest = time;
      this.taken++;
      return true;
    }
    this.steady = [];
    if (steady.length === 2) {
      for (const each of steady) devices.record(each, this.ahead);
      devices.advanceTo(before!.time, this.ahead);
      devices.startInterval();
    }
    return false;
  }

  private sampleBefore(time: number): void {
    for (; this.due < time && this.taken < this.schedule.count; this.due += this.schedule.step) this.sample(this.due);
  }

  private sample(time: number): void {
    const { devices } = this;
    devices.advanceTo(time, this.ahead);
    if (time > this.sampled) this.use({ time, span: time - this.sampled, devices: devices.sorted });
    devices.startInterval();
    this.sampled = time;
    this.taken++;
  }
}
