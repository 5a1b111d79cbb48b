import { rangeText } from '../../output/latency-range.js';
import { formatNanoseconds } from '../../source/histograms/bins.js';
import { SECOND } from '../../output/clock.js';
import { drawHeatmap, GUTTER, type HeatmapStyle } from '../../output/heatmap/draw.js';
import type { Period } from '../periods/periods.js';

export interface ChartStyle extends HeatmapStyle {
  readonly dropsIdle: boolean;
}

interface Chart {
  readonly name: string;
  readonly boundsNs: readonly number[];
  /** Requests a second, by column and bin. An unknown column has none. */
  readonly rates: (readonly number[] | undefined)[];
  isIdle: boolean;
}

/** Bins with different bounds cannot share an axis, so a name gets a chart for each set of bounds. */
function chartsOf(columns: readonly Period[]): Chart[] {
  const charts = new Map<string, Chart>();
  columns.forEach(({ latencies }, column) => {
    for (const [name, { histograms, observed, formerName }] of latencies) {
      for (const [key, chart] of formerName === undefined ? [] : [...charts]) {
        if (chart.name !== formerName) continue;
        charts.delete(key);
        charts.set(name + key.slice(chart.name.length), { ...chart, name });
      }
      for (const { boundsNs, boundsKey, counts } of histograms) {
        const key = `${name} ${boundsKey}`;
        const chart = charts.get(key) ?? { name, boundsNs, rates: columns.map(() => undefined), isIdle: true };
        const others = chart.rates[column];
        chart.rates[column] = counts.map((count, bin) => (count * SECOND) / observed + (others?.[bin] ?? 0));
        chart.isIdle &&= counts.every((count) => count === 0);
        charts.set(key, chart);
      }
    }
  });
  return [...charts].sort(([first], [second]) => (first < second ? -1 : 1)).map(([, chart]) => chart);
}

function labelOf(lowerNs: number, upperNs = Infinity): string {
  const range = rangeText({ lowerNs, upperNs });
  return range.length <= GUTTER - 2 ? range : `${formatNanoseconds(lowerNs)}-`;
}

/** Latency upwards and time across, with a column for each period. */
export function drawCharts(columns: readonly Period[], style: ChartStyle): string[] {
  return chartsOf(columns)
    .filter(({ isIdle }) => !(isIdle && style.dropsIdle))
    .flatMap(({ name, boundsNs, rates }) => {
      const labels = boundsNs.map((lowerNs, bin) => labelOf(lowerNs, boundsNs[bin + 1]));
      return drawHeatmap({ name, unit: 'requests/s', labels, columns, rates }, style);
    });
}
