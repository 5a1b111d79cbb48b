// The kernel keeps a busy time for each area, so their sum counts twice the moments in which several were busy.
import { DMSTATS } from '../disk-metrics.js';
import { latestValues } from '../latest-values.js';
import { Layout, type Sample } from '../sample.js';
import type { Source } from '../source.js';
import { CorrectedCounter } from './corrected-counter.js';

const DEVICE_BUSY = 'disk.dm.avactive';

interface Split {
  readonly device: string;
  readonly own: CorrectedCounter;
  readonly whole: CorrectedCounter;
}

/** The device of each region or group that adds up several areas. */
function devicesOfSplit(source: Source, prefix: string): [name: string, device: string][] {
  if (prefix === 'dmstats.group') {
    const labels = source
      .instanceLabels(`${prefix}.io_ticks`, source.finish)
      .map((text) => JSON.parse(text) as Record<string, string>);
    return labels.flatMap(({ group, device_name: device }) =>
      group && device ? [[group, device] as [string, string]] : [],
    );
  }
  const values = latestValues(source, [`${prefix}.areas`]);
  const split = values.instances(`${prefix}.areas`).filter((name) => values.number(`${prefix}.areas`, name)! > 1);
  return split.map((name) => [name, name.replace(/:\d+$/, '')]);
}

/** Holds the busy time of split regions and of groups to that of their whole device. */
export class BusyTimes {
  /** What to sample. */
  readonly metrics: readonly string[];
  private readonly position: number;
  private readonly split = new Map<string, Split>();
  private layouts: readonly [given: Layout, own: Layout] | undefined;

  /** Call before the samples are read. `wanted` are counters of one indom. */
  constructor(
    source: Source,
    private readonly wanted: readonly string[],
  ) {
    this.position = wanted.findIndex((metric) => metric.endsWith('.io_ticks'));
    const prefix = wanted[this.position]?.replace('.io_ticks', '');
    for (const [name, device] of prefix && source.has(DEVICE_BUSY) ? devicesOfSplit(source, prefix) : []) {
      this.split.set(name, { device, own: new CorrectedCounter(), whole: new CorrectedCounter() });
    }
    this.metrics = this.split.size > 0 ? [...wanted, DEVICE_BUSY] : wanted;
  }

  /** Gives a sample of the wanted metrics alone, or none if its record has only the device's time. */
  correct(sample: Sample): Sample[] {
    if (this.split.size === 0) return [sample];
    const [{ layout }, { position }, last] = [sample, this, this.wanted.length];
    if (!this.wanted.some((_, metric) => sample.isRecorded(metric))) return [];
    for (const [name, { device, own, whole }] of this.split) {
      const instance = layout.indexOf(position, name);
      const [value, deviceMs] = [sample.value(position, instance), sample.value(last, layout.indexOf(last, device))];
      if (Number.isNaN(value)) continue;
      // Only a time from the same two records is a bound.
      const busyMs = whole.increaseTo(deviceMs);
      whole.advance(deviceMs, Infinity);
      sample.replace(position, instance, own.advance(value, busyMs > 0 ? busyMs * DMSTATS.ticksPerMs : Infinity));
    }
    if (this.layouts?.[0] !== layout) this.layouts = [layout, new Layout(layout.names.slice(0, last))];
    return [sample.under(this.layouts[1])];
  }
}
