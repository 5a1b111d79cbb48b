import type { Interval, Layout } from '../sample.js';
import type { RateTable, Row } from './table.js';

export const AGGREGATES = ['sum', 'avg', 'min', 'max'] as const;

export interface Selection {
  readonly matches: (name: string) => boolean;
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
export class RowMaker {
  private layout: Layout | undefined;
  private chosen: readonly number[] = [];
  private readonly increases: number[] = [];

  constructor(
    private readonly table: RateTable,
    private readonly selection: Selection,
  ) {}

  /** Undefined when the earlier sample has no values to compare with. */
  rowsOf(interval: Interval): Row[] | undefined {
    const { metrics, activityColumns } = this.table;
    if (!metrics.every((_, metric) => interval.before.hasValues(metric))) return undefined;
    const all = this.deviceRows(interval);
    const { dropsIdle, aggregate } = this.selection;
    const rows = dropsIdle
      ? all.filter(({ rates }) => !rates || rates.some((rate, at) => at < activityColumns && rate > 0))
      : all;
    if (!aggregate || !interval.now.hasValues(0)) return rows;

    const unknown = rows.filter(({ rates }) => !rates);
    const devices = all.length - unknown.length;
    const known = rows.flatMap(({ rates }) => (rates ? [rates] : []));
    const rates = this.table.columns.map((_, column) => {
      const values = known.map((each) => each[column]!);
      const combined =
        values.length > 0 ? values.reduce((first, second) => COMBINE[aggregate.method](first, second)) : 0;
      return aggregate.method === 'avg' && devices > 0 ? combined / devices : combined;
    });
    return [...unknown, { name: aggregate.name, rates: devices === 0 && unknown.length > 0 ? undefined : rates }];
  }

  private deviceRows(interval: Interval): Row[] {
    const { metrics, columns } = this.table;
    const names = interval.now.names(0);
    if (this.layout !== interval.now.layout) {
      this.layout = interval.now.layout;
      this.chosen = [...names.keys()]
        .filter((instance) => this.selection.matches(names[instance]!))
        .sort((first, second) => (names[first]! < names[second]! ? -1 : 1));
    }
    const { increases } = this;
    const rows: Row[] = [];
    for (const instance of this.chosen) {
      let least = 0;
      for (let metric = 0; metric < metrics.length; metric++) {
        least = Math.min(least, (increases[metric] = interval.increase(metric, instance)));
      }
      // The device has just come or gone.
      if (Number.isNaN(least)) continue;
      const rates = least < 0 ? undefined : columns.map(({ rate }) => rate(increases, interval.seconds));
      rows.push({ name: names[instance]!, rates });
    }
    return rows;
  }
}
