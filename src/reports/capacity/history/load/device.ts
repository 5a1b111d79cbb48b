import type { IoCounter } from '../../../source/disk-metrics.js';
import { SECOND } from '../../../output/clock.js';
import type { Sample } from '../../../source/sample.js';
import type { DeviceLoad, Spread } from '../../findings.js';
import { RateMeter, type Counters } from './rate-meter.js';
import { Sketch } from './sketch.js';

/** In the order that `Device.add` takes them. */
export const COUNTERS: readonly IoCounter[] = [
  'reads',
  'writes',
  'readKb',
  'writeKb',
  'readTime',
  'writeTime',
  'busyTime',
];
const [READS, WRITES, READ_KB, WRITE_KB, READ_TIME, WRITE_TIME, BUSY_TIME] = [0, 1, 2, 3, 4, 5, 6] as const;
const UNKNOWN: Spread = { mean: NaN, p95: NaN, peak: NaN };
/** A device was absent if it has had no values for so many of its usual intervals, and for longer than a pause. */
const ABSENT_INTERVALS = 4;
const LONGEST_PAUSE = 60 * SECOND;
const INTERVAL_DECAY = 0.9;
/** Samples are processed in batches for each device, because the state of all devices does not fit the CPU cache. */
const BATCH_SIZE = 64;
/** A pending sample is a row of its counters, followed by its time. */
const [TIME, ROW] = [BUSY_TIME + 1, BUSY_TIME + 2];

/** The load on one device. */
export class Device implements Counters {
  readonly values = new Float64Array(BUSY_TIME + 1).fill(NaN);
  readonly times = new Float64Array(BUSY_TIME + 1).fill(NaN);
  private readonly pending = new Float64Array(BATCH_SIZE * ROW);
  private filled = 0;
  private lastSeen = NaN;
  /** The longest of the recent intervals. */
  private logging = 0;
  private readonly meters: Readonly<Record<'iops' | 'bytes' | 'util' | 'latency', RateMeter>>;
  private readonly iops = new Sketch();
  private readonly bytes = new Sketch();
  private readonly util = new Sketch();
  private readonly latency = new Sketch();

  /** `ticksPerMs` is how many units of its times make a millisecond. */
  constructor(
    private readonly ticksPerMs: number,
    step: number,
  ) {
    this.meters = {
      iops: new RateMeter([READS, WRITES], step),
      bytes: new RateMeter([READ_KB, WRITE_KB], step),
      util: new RateMeter([BUSY_TIME], step),
      latency: new RateMeter([READS, WRITES, READ_TIME, WRITE_TIME], step),
    };
  }

  /** `fresh` has the counters in the order of COUNTERS, with NaN for those that the sample lacks. */
  add({ time }: Sample, fresh: Float64Array): void {
    const { pending, filled } = this;
    for (let position = 0; position <= BUSY_TIME; position++) pending[filled + position] = fresh[position]!;
    pending[filled + TIME] = time;
    this.filled += ROW;
    if (this.filled === pending.length) this.flush();
  }

  /** Call at a gap or a reset, so that no rate is computed across it. */
  restart(): void {
    this.flush();
    this.forget();
  }

  /** Undefined without any rate. */
  load(name: string): DeviceLoad | undefined {
    this.flush();
    const spreads = [this.iops, this.bytes, this.util].map((sketch) => sketch.spread());
    if (!spreads.some(Boolean)) return undefined;
    const [iops = UNKNOWN, bytesPerSecond = UNKNOWN, utilPercent = UNKNOWN] = spreads;
    return { name, iops, bytesPerSecond, utilPercent, latencyMs: this.latency.spread() };
  }

  private flush(): void {
    for (let row = 0; row < this.filled; row += ROW) this.take(row);
    this.filled = 0;
  }

  private take(row: number): void {
    const { values, times, pending } = this;
    const time = pending[row + TIME]!;
    const interval = time - this.lastSeen;
    this.lastSeen = time;
    // The clock was set back, the device was absent, or a counter has wrapped or was reset.
    let isBroken =
      interval < 0 || (this.logging > 0 && interval > LONGEST_PAUSE && interval > ABSENT_INTERVALS * this.logging);
    for (let position = 0; position <= BUSY_TIME; position++)
      if (pending[row + position]! < values[position]!) isBroken = true;
    if (isBroken) this.forget();
    if (interval >= SECOND) this.logging = Math.max(interval, this.logging * INTERVAL_DECAY);
    for (let position = 0; position <= BUSY_TIME; position++) {
      if (Number.isNaN(pending[row + position])) continue;
      values[position] = pending[row + position]!;
      times[position] = time;
    }
    this.measure();
  }

  private forget(): void {
    this.values.fill(NaN);
    this.times.fill(NaN);
    for (const meter of Object.values(this.meters)) meter.restart();
  }

  private measure(): void {
    const { iops, bytes, util, latency } = this.meters;
    let seconds = iops.advance(this);
    if (seconds > 0) this.iops.add(iops.rates[0]! + iops.rates[1]!, seconds);
    seconds = bytes.advance(this);
    if (seconds > 0) this.bytes.add((bytes.rates[0]! + bytes.rates[1]!) * 1024, seconds);
    seconds = util.advance(this);
    // A sample's time is not quite that of the kernel's counters, which can give a little over 100%.
    if (seconds > 0) this.util.add(Math.min(100, util.rates[0]! / this.ticksPerMs / 10), seconds);
    seconds = latency.advance(this);
    const { rates } = latency;
    const requests = rates[0]! + rates[1]!;
    if (seconds > 0 && requests > 0)
      this.latency.add((rates[2]! + rates[3]!) / this.ticksPerMs / requests, requests * seconds);
  }
}
