export interface Histogram {
  /** The lower bound of each bin, rising from 0. The last bin has no end. */
  readonly boundsNs: readonly number[];
  /** The bounds as a string, for comparing them quickly. */
  readonly boundsKey: string;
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
  for (const { counts } of histograms) for (let bin = 0; bin < counts.length; bin++) total += counts[bin]!;
  return total;
}

/** Adds `weight` times the histograms to `sums`, which keeps one for each set of bounds. */
export function addTo(sums: Histogram[], histograms: readonly Histogram[], weight = 1): Histogram[] {
  for (const histogram of histograms) {
    const found = sums.findIndex(({ boundsKey }) => boundsKey === histogram.boundsKey);
    const counts = histogram.counts.map((count, bin) => weight * count + (found < 0 ? 0 : sums[found]!.counts[bin]!));
    sums[found < 0 ? sums.length : found] = { boundsNs: histogram.boundsNs, boundsKey: histogram.boundsKey, counts };
  }
  return sums;
}

/** The latency of the request of this rank, if every request lay on the lower (0) or upper (1) edge of its bin. */
function edgeAt(histograms: readonly Histogram[], rank: number, side: 0 | 1): number {
  const edges: { ns: number; count: number }[] = [];
  for (const { boundsNs, counts } of histograms) {
    counts.forEach((count, bin) => edges.push({ ns: boundsNs[bin + side] ?? Infinity, count }));
  }
  edges.sort((first, second) => first.ns - second.ns);
  let seen = 0;
  return edges.find(({ count }) => (seen += count) >= rank)!.ns;
}

/** The narrowest range that is sure to hold a percentile, by nearest rank. Undefined without requests. */
export function percentile(
  histograms: readonly Histogram[],
  perMille: number,
  count = countOf(histograms),
): Range | undefined {
  if (count === 0) return undefined;
  const rank = Math.floor(count / 1000) * perMille + Math.ceil(((count % 1000) * perMille) / 1000);
  if (histograms.length === 1) {
    const { boundsNs, counts } = histograms[0]!;
    let bin = 0;
    for (let seen = counts[0]!; seen < rank;) seen += counts[++bin]!;
    return { lowerNs: boundsNs[bin]!, upperNs: boundsNs[bin + 1] ?? Infinity };
  }
  return { lowerNs: edgeAt(histograms, rank, 0), upperNs: edgeAt(histograms, rank, 1) };
}
