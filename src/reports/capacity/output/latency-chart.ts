import { formatNanoseconds } from '../../source/histograms/bins.js';
import { SECOND } from '../../output/clock.js';
import type { Findings, Heatmap } from '../findings.js';
import { gapsAmong } from '../../output/page/gaps.js';
import { heatPlot } from '../../output/page/heat-plot.js';

const MOST_LABELS = 14;

export function latencyChart({ lowerBoundsNs, columns: all }: Heatmap, { start, end, zone }: Findings): string {
  const axis = { start: Math.min(start, all[0]!.start), end: Math.max(end, all.at(-1)!.end), zone };
  // Counts that span a pause of the logger are dropped, because the time of those requests is unknown.
  const pauses = gapsAmong(all.map((column) => [column.start, column.end]));
  const columns = all.filter((column) => !pauses.some(([from]) => from === column.start));
  const rates = columns.map((column) => column.counts.map((count) => (count * SECOND) / (column.end - column.start)));
  const every = Math.ceil(lowerBoundsNs.length / MOST_LABELS);
  const labels = lowerBoundsNs.flatMap((lower, bin) => {
    const upper = lowerBoundsNs[bin + 1];
    const text = upper === undefined ? `≥ ${formatNanoseconds(lower)}` : `< ${formatNanoseconds(upper)}`;
    return (lowerBoundsNs.length - 1 - bin) % every === 0 ? [[bin + 0.5, text] as const] : [];
  });
  return heatPlot({
    axis,
    description: 'Requests by latency over time',
    columns,
    rates,
    rows: lowerBoundsNs.length,
    labels,
  });
}
