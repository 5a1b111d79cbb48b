/** A gap is this many times the usual spacing, since that of a thinned history can vary by a factor of two. */
const GAP_SPACINGS = 3;
const NEIGHBOURS = 8;
/** Thinning can leave points this share of the whole apart, whatever their neighbours do. */
const LEAST_SHARE = 1 / 120;

export type Span = readonly [start: number, end: number];

function upperQuartile(values: readonly number[]): number {
  return values.toSorted((one, other) => one - other)[Math.floor((values.length - 1) * 0.75)] ?? 0;
}

/** The spans that are far longer than those on either side. A logger's change of interval makes none. */
export function gapsAmong(spans: readonly Span[]): Span[] {
  if (spans.length < 2) return [];
  const lengths = spans.map(([start, end]) => end - start);
  const least = LEAST_SHARE * (spans.at(-1)![1] - spans[0]![0]);
  return spans.filter((_, index) => {
    if (lengths[index]! <= least) return false;
    const sides = [
      lengths.slice(Math.max(0, index - NEIGHBOURS), index),
      lengths.slice(index + 1, index + 1 + NEIGHBOURS),
    ];
    return lengths[index]! > GAP_SPACINGS * Math.max(...sides.map(upperQuartile));
  });
}

/** The span from each time to the next. */
export function spansBetween(times: readonly number[]): Span[] {
  return times.slice(1).map((time, index) => [times[index]!, time]);
}
