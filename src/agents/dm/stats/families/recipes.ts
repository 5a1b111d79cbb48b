import { isTime } from '../../../../devmapper/stats/regions.js';
import {
  family,
  type Family,
  type Formula,
  type Metric,
  type PluralFamily,
  type Recipe,
} from '../../../../pmda/index.js';
import { Series } from '../history/series.js';
import { followerOf } from '../reading.js';

// How each metric follows from the kernel's numbers, so that the addon can answer a repeated fetch.

function formulaOf(rows: readonly Series[], field: number, divisor: number): Formula {
  const totals = new BigUint64Array(rows.length);
  Series.column(rows, field, totals);
  const terms: number[] = [];
  rows.forEach(({ members, extent, offset, span }, row) => {
    for (const { region, place, width } of members) {
      const weight = extent.of !== 'bins' && isTime(field) ? Number(region.tickNs) : 1;
      const areas = extent.of === 'area' ? 1 : region.areas;
      for (let area = 0; area < areas; area++) terms.push(row, place + area * width + offset + field, span, weight);
    }
  });
  return { totals, terms: Uint32Array.from(terms), divisor };
}

function withRecipe(metric: Metric<Series>, recipe: (rows: readonly Series[]) => Recipe): Metric<Series> {
  return (name) => ({ ...metric(name), recipe });
}

/** Marks a metric whose value is one field of its series, divided by `divisor` and rounded down. */
export function counted(field: number, metric: Metric<Series>, divisor = 1): Metric<Series> {
  return withRecipe(metric, (rows) => formulaOf(rows, field, divisor));
}

/** Marks metrics that change only with the devices or their regions. */
export function unchanged(metrics: Record<string, Metric<Series>>): Record<string, Metric<Series>> {
  return Object.fromEntries(Object.entries(metrics).map(([name, each]) => [name, withRecipe(each, () => 'unchanged')]));
}

/** A family whose repeated fetches the addon can answer. Each of its metrics must be `counted` or `unchanged`. */
export function seriesFamily(declaration: PluralFamily<Series>): Family {
  return {
    ...family(declaration),
    repeatSource: (request) => {
      const follower = followerOf(request);
      return follower && { source: follower.source, baseline: follower.batch.values };
    },
  };
}
