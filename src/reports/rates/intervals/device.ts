import { SECOND } from '../../output/clock.js';

// Times are in microseconds.

/** One counter of one device. */
export class Counter {
  /** The time of its last record. NaN after a gap. */
  recordTime = NaN;
  recordValue = NaN;
  /** The time between its last two records. */
  loggingInterval = 0;
  /** Whether it had a value at the start of the interval, and has one at its end. */
  hadValue = false;
  hasValue = false;
  /** Summed over the current interval. */
  increase = 0;
  observed = 0;
  wasReset = false;
  private time = NaN;
  private value = NaN;

  /** Moves on to a value that is recorded or interpolated. */
  advanceTo(time: number, value: number): void {
    if (time >= this.time) {
      if (value < this.value) this.wasReset = true;
      this.increase += value - this.value;
      this.observed += time - this.time;
    }
    this.time = time;
    this.value = value;
  }

  record(time: number, value: number): void {
    this.advanceTo(time, value);
    const span = time - this.recordTime;
    if (span >= SECOND || span > this.loggingInterval) this.loggingInterval = span;
    this.recordTime = time;
    this.recordValue = value;
  }

  /** Marks a gap, so that no increase is counted up to the next record. */
  interrupt(): void {
    this.time = this.recordTime = NaN;
  }

  startInterval(): void {
    this.hadValue = this.hasValue;
    this.increase = this.observed = 0;
    this.wasReset = false;
  }
}

/** The counters of one name, in the order of the table's metrics. */
export class Device {
  readonly counters: readonly Counter[];
  /** For each counter, how many records had its metric when it last had a value. */
  readonly recordCounts: number[];

  constructor(
    public name: string,
    public isChosen: boolean,
    metrics: number,
  ) {
    this.counters = Array.from({ length: metrics }, () => new Counter());
    this.recordCounts = this.counters.map(() => 0);
  }
}
