import type { Sample } from '../sample.js';
import type { DeviceLoad, Spread } from './findings.js';
import { Meter } from './meter.js';
import { Sketch } from './sketch.js';

// The places of the metrics in each family.
const [READS, WRITES, READ_KB, WRITE_KB, READ_TIME, WRITE_TIME, BUSY_TIME] = [0, 1, 2, 3, 4, 5, 6] as const;
const UNKNOWN: Spread = { mean: NaN, p95: NaN, peak: NaN };

interface Family {
  readonly metrics: readonly string[];
  /** How many units of its times make a millisecond. */
  readonly ticks: number;
}

function family(prefix: string, times: string, ticks: number): Family {
  return { metrics: `read write read_bytes write_bytes ${times}`.split(' ').map((leaf) => `${prefix}.${leaf}`), ticks };
}

const DISK_TIMES = 'read_rawactive write_rawactive avactive';
const FAMILIES = [
  family('disk.dm', DISK_TIMES, 1),
  family('disk.dev', DISK_TIMES, 1),
  family('dmstats', 'reads_time writes_time io_ticks', 1e6),
];

export const DEVICE_METRICS: readonly string[] = FAMILIES.flatMap(({ metrics }) => metrics);

class Device {
  readonly meters: readonly Meter[];
  private readonly iops = new Sketch();
  private readonly bytes = new Sketch();
  private readonly util = new Sketch();
  private readonly latency = new Sketch();

  constructor(ticks: number) {
    this.meters = [
      new Meter([READS, WRITES], (rates, seconds) => this.iops.add(rates[0]! + rates[1]!, seconds)),
      new Meter([READ_KB, WRITE_KB], (rates, seconds) => this.bytes.add((rates[0]! + rates[1]!) * 1024, seconds)),
      // A sample's time is not quite that of the kernel's counters, which can give a little over 100%.
      new Meter([BUSY_TIME], (rates, seconds) => this.util.add(Math.min(100, rates[0]! / ticks / 10), seconds)),
      new Meter([READS, WRITES, READ_TIME, WRITE_TIME], (rates, seconds) => {
        const requests = rates[0]! + rates[1]!;
        if (requests > 0) this.latency.add((rates[2]! + rates[3]!) / ticks / requests, requests * seconds);
      }),
    ];
  }

  /** Undefined without any rate. */
  load(name: string): DeviceLoad | undefined {
    const spreads = [this.iops, this.bytes, this.util].map((sketch) => sketch.spread());
    if (!spreads.some(Boolean)) return undefined;
    const [iops = UNKNOWN, bytesPerSecond = UNKNOWN, utilPercent = UNKNOWN] = spreads;
    return { name, iops, bytesPerSecond, utilPercent, latencyMs: this.latency.spread() };
  }
}

/** Gathers the load of each device from samples of `metrics`. */
export class DeviceSurvey {
  private readonly families: readonly { ticks: number; places: number[]; devices: Map<string, Device | undefined> }[];
  private readonly values = new Float64Array(BUSY_TIME + 1);

  constructor(
    metrics: readonly string[],
    private readonly matches: (name: string) => boolean,
  ) {
    this.families = FAMILIES.map(({ metrics: own, ticks }) => {
      return { ticks, places: own.map((metric) => metrics.indexOf(metric)), devices: new Map() };
    });
  }

  add(sample: Sample): void {
    const { values } = this;
    for (const { ticks, places, devices } of this.families) {
      const first = places.find((place) => place >= 0);
      if (first === undefined) continue;
      sample.names(first).forEach((name, instance) => {
        if (!devices.has(name)) devices.set(name, this.matches(name) ? new Device(ticks) : undefined);
        const device = devices.get(name);
        if (!device) return;
        places.forEach((place, index) => (values[index] = place < 0 ? NaN : sample.value(place, instance)));
        for (const meter of device.meters) meter.add(sample.time, values);
      });
    }
  }

  addGap(): void {
    for (const { devices } of this.families) {
      for (const device of devices.values()) device?.meters.forEach((meter) => meter.restart());
    }
  }

  /** By name. */
  finish(): DeviceLoad[] {
    const [mapped = [], disks = [], regions = []] = this.families.map(({ devices }) => {
      return [...devices].flatMap(([name, device]) => device?.load(name) ?? []);
    });
    // The kernel's own counters cover a whole device, which its regions may not.
    const known = new Set(mapped.map(({ name }) => name));
    return [...mapped, ...disks, ...regions.filter(({ name }) => !known.has(name))].sort((one, other) => {
      return one.name.localeCompare(other.name, 'en', { numeric: true });
    });
  }
}
