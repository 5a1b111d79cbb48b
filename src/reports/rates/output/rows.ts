import { SECOND } from '../../output/clock.js';
import type { EmptyReport } from '../../output/empty-report.js';
import type { Layout, Sample } from '../../source/sample.js';
import type { Device } from '../intervals/device.js';
import type { Interval } from '../intervals/intervals.js';
import { requiredIn, type RateTable, type Row } from '../definition.js';

export const AGGREGATES = ['sum', 'avg', 'min', 'max'] as const;

export interface Selection {
  readonly dropsIdle: boolean;
  readonly aggregate?: { readonly method: (typeof AGGREGATES)[number]; readonly name: string };
}

const COMBINE = {
  sum: (first: number, second: number): number => first + second,
  avg: (first: number, second: number): number => first + second,
  min: Math.min,
  max: Math.max,
};

/** Turns each interval into the rows that a selection asks for. */
export class RowBuilder {
  private readonly required: readonly number[];
  private readonly increases: Float64Array;
  private readonly rates: Float64Array[] = [];
  private instanceCache: { devices: readonly Device[]; layout: Layout; instances: readonly number[] } | undefined;

  constructor(
    private readonly table: RateTable,
    private readonly selection: Selection,
    private readonly emptyReport: EmptyReport,
  ) {
    this.required = requiredIn(table);
    this.increases = new Float64Array(table.metrics.length);
  }

  /** Valid until the next call. Undefined when the earlier sample has no values to compare with. */
  rowsOf(interval: Interval): Row[] | undefined {
    const has = (end: 'hadValue' | 'hasValue', metric: number): boolean =>
      interval.devices.some(({ counters }) => counters[metric]![end]);
    if (!this.required.every((metric) => has('hadValue', metric))) return undefined;
    const all = interval.records ? this.recordRows(interval, interval.records) : this.deviceRows(interval);
    const { dropsIdle, aggregate } = this.selection;
    const { activityColumns } = this.table;
    const rows = dropsIdle
      ? all.filter(({ rates }) => !rates || rates.some((rate, at) => at < activityColumns && rate > 0))
      : all;
    this.emptyReport.hasIntervals ||= all.length > 0;
    this.emptyReport.hasRows ||= (aggregate ? all : rows).length > 0;
    // Without any device there is no aggregate row, because zeros would read as idle.
    if (!aggregate || all.length === 0) return rows;

    const unknown = rows.filter(({ rates }) => !rates);
    const devices = all.length - unknown.length;
    const known = rows.flatMap(({ rates }) => (rates ? [rates] : []));
    const rates = Float64Array.from(this.table.columns, (_, column) => {
      const values = known.map((each) => each[column]!);
      const combined =
        values.length > 0 ? values.reduce((first, second) => COMBINE[aggregate.method](first, second)) : 0;
      return aggregate.method === 'avg' ? combined / devices : combined;
    });
    return [...unknown, { name: aggregate.name, rates: devices === 0 ? undefined : rates }];
  }

  private deviceRows({ devices, span }: Interval): Row[] {
    const rows: Row[] = [];
    for (const device of devices) {
      if (!device.isChosen || !this.isPresentThroughout(device, span)) continue;
      rows.push(this.rowOf(device.name, rows.length, span, this.readIncreases(device, span)));
    }
    return rows;
  }

  private recordRows({ devices, span }: Interval, [before, now]: readonly [Sample, Sample]): Row[] {
    const { increases } = this;
    const instances = this.instancesOf(devices, now.layout);
    const rows: Row[] = [];
    for (let position = 0; position < devices.length; position++) {
      const instance = instances[position]!;
      let isPresentThroughout = instance >= 0;
      let isKnown = true;
      for (let metric = 0; isPresentThroughout && metric < increases.length; metric++) {
        const increase = (increases[metric] = now.value(metric, instance) - before.value(metric, instance));
        if (increase < 0) isKnown = false;
        else if (Number.isNaN(increase)) isPresentThroughout = !this.required.includes(metric);
      }
      if (isPresentThroughout) rows.push(this.rowOf(devices[position]!.name, rows.length, span, isKnown));
    }
    return rows;
  }

  /** -1 for a device that is not chosen or not there. */
  private instancesOf(devices: readonly Device[], layout: Layout): readonly number[] {
    if (this.instanceCache?.devices !== devices || this.instanceCache.layout !== layout) {
      const instances = devices.map(({ name, isChosen }) => (isChosen ? layout.indexOf(0, name) : -1));
      this.instanceCache = { devices, layout, instances };
    }
    return this.instanceCache.instances;
  }

  private rowOf(name: string, position: number, span: number, isKnown: boolean): Row {
    const rates = (this.rates[position] ??= new Float64Array(this.table.columns.length));
    if (isKnown) this.table.compute(this.increases, span / SECOND, rates);
    return { name, rates: isKnown ? rates : undefined };
  }

  /** False where the device has just come or gone, or next to nothing of the interval was recorded. */
  private isPresentThroughout({ counters }: Device, span: number): boolean {
    const least = Math.min(span, SECOND);
    for (const metric of this.required) {
      const { hadValue, hasValue, observed } = counters[metric]!;
      if (!hadValue || !hasValue || observed < least) return false;
    }
    return true;
  }

  /** False where a counter was reset. Around a gap, the rate is that of the time that was recorded. */
  private readIncreases({ counters }: Device, span: number): boolean {
    for (let metric = 0; metric < counters.length; metric++) {
      const { hadValue, hasValue, wasReset, increase, observed } = counters[metric]!;
      if (wasReset) return false;
      if (!hadValue || !hasValue) this.increases[metric] = NaN;
      else this.increases[metric] = observed === span ? increase : (increase * span) / observed;
    }
    return true;
  }
}
