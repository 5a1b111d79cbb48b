export interface Histogram {
  /** The lower bound of each bin, rising from 0. The last bin has no end. */
  readonly boundsNs: readonly number[];
  /** The same for equal bounds. */
  readonly shape: string;
  readonly counts: readonly number[];
}

/** From `lowerNs` up to, and not including, `upperNs`, which is Infinity in an open bin. */
export interface Range {
  readonly lowerNs: number;
  readonly upperNs: number;
}

/** In thousandths, because 99.9 / 100 * 1000 is a little over 999 in floating point. */
export const PERCENTILES = [
  { heading: 'p50', key: 'p50', perMille: 500 },
  { heading: 'p90', key: 'p90', perMille: 900 },
  { heading: 'p99', key: 'p99', perMille: 990 },
  { heading: 'p99.9', key: 'p999', perMille: 999 },
] as const;

export function countOf(histograms: readonly Histogram[]): number {
  let total = 0;
  for (const { counts } of histograms) for (const count of counts) total += count;
  return total;
}

/** Adds `weight` times the histograms to `sums`, which keeps one for each shape. */
export function addTo(sums: Histogram[], histograms: readonly Histogram[], weight = 1): Histogram[] {
  for (const histogram of histograms) {
    const found = sums.findIndex(({ shape }) => shape === histogram.shape);
    const counts = histogram.counts.map((count, bin) => weight * count + (found < 0 ? 0 : sums[found]!.counts[bin]!));
    sums[found < 0 ? sums.length : found] = { ...histogram, counts };
  }
  return sums;
}

/** The latency of the request of this rank, if every request lay on the lower (0) or upper (1) edge of its bin. */
function edgeAt(histograms: readonly Histogram[], rank: number, side: 0 | 1): number {
  const edges: { ns: number; count: number }[] = [];
  for (const { boundsNs, counts } of histograms) {
    counts.forEach((count, bin) => edges.push({ ns: boundsNs[bin + side] ?? Infinity, count }));
  }
  if (histograms.length > 1) edges.sort((first, second) => first.ns - second.ns);
  let seen = 0;
  return edges.find(({ count }) => (seen += count) >= rank)!.ns;
}

/** The narrowest range that is sure to hold a percentile, by nearest rank. Undefined without requests. */
export function percentile(histograms: readonly Histogram[], perMille: number): Range | undefined {
  const count = countOf(histograms);
  if (count === 0) return undefined;
  const rank = Math.floor(count / 1000) * perMille + Math.ceil(((count % 1000) * perMille) / 1000);
  return { lowerNs: edgeAt(histograms, rank, 0), upperNs: edgeAt(histograms, rank, 1) };
}
