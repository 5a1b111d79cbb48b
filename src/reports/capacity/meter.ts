import { SECOND } from '../clock.js';

/** The rates of a few counters over the same stretch of time, although each may be logged at a pace of its own. */
export class Meter {
  private readonly base: Float64Array;
  private readonly baseTimes: Float64Array;
  private readonly last: Float64Array;
  private readonly lastTimes: Float64Array;
  private readonly rates: Float64Array;

  /** `counters` are places in the values that `add` gets. `emit` gets their rates per second, in the same order. */
  constructor(
    private readonly counters: readonly number[],
    private readonly emit: (rates: Float64Array, seconds: number) => void,
  ) {
    const unknown = (): Float64Array => new Float64Array(counters.length).fill(NaN);
    this.base = unknown();
    this.baseTimes = unknown();
    this.last = unknown();
    this.lastTimes = unknown();
    this.rates = unknown();
  }

  /** No rate will reach back before this call. */
  restart(): void {
    this.baseTimes.fill(NaN);
    this.lastTimes.fill(NaN);
  }

  /** NaN for a counter that this record lacks. */
  add(time: number, values: Float64Array): void {
    const { counters, base, baseTimes, last, lastTimes, rates } = this;
    // A counter has wrapped or was reset, or the clock was set back.
    const wentBack = counters.some((counter, index) => {
      return !Number.isNaN(lastTimes[index]) && (values[counter]! < last[index]! || time < lastTimes[index]!);
    });
    if (wentBack) this.restart();
    let seconds = 0;
    counters.forEach((counter, index) => {
      if (!Number.isNaN(values[counter])) {
        last[index] = values[counter]!;
        lastTimes[index] = time;
      }
      const own = (lastTimes[index]! - baseTimes[index]!) / SECOND;
      rates[index] = own > 0 ? (last[index]! - base[index]!) / own : NaN;
      seconds += own / counters.length;
    });
    const isReady = !rates.includes(NaN);
    if (isReady) this.emit(rates, seconds);
    // The start waits for the slowest counter too.
    if (isReady || baseTimes.includes(NaN)) {
      base.set(last);
      baseTimes.set(lastTimes);
    }
  }
}
