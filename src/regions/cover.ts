// Regions may overlap, so their counters can only be added up over a set of them that shares no sector.

/** From `start` up to, and not including, `end`. The reports count in bytes, and the agent in sectors. */
export interface Extent<Offset extends number | bigint = number> {
  readonly start: Offset;
  readonly end: Offset;
}

/** How to compare sets of regions. A set's score is a sum over its members. */
export interface Scoring<Part, Score> {
  readonly empty: Score;
  readonly add: (score: Score, part: Part) => Score;
  readonly isBetter: (one: Score, other: Score) => boolean;
}

interface Candidate<Part, Score> {
  readonly score: Score;
  readonly last?: { readonly part: Part; readonly before: Candidate<Part, Score> };
}

interface Located {
  readonly extent: Extent<number | bigint>;
}

/** How many of the first `count` parts, which are sorted by end, end at or before an offset. */
function countEndingBy(sorted: readonly Located[], count: number, offset: number | bigint): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]!.extent.end <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The set of non-overlapping parts with the best score, by offset. This is weighted interval scheduling. */
export function bestDisjoint<Part extends Located, Score>(
  parts: readonly Part[],
  scoring: Scoring<Part, Score>,
): Part[] {
  const sorted = parts.toSorted(({ extent: one }, { extent: other }) =>
    one.end < other.end ? -1 : Number(one.end > other.end),
  );
  const best: Candidate<Part, Score>[] = [{ score: scoring.empty }];
  sorted.forEach((part, index) => {
    const before = best[countEndingBy(sorted, index, part.extent.start)]!;
    const score = scoring.add(before.score, part);
    best.push(scoring.isBetter(score, best[index]!.score) ? { score, last: { part, before } } : best[index]!);
  });
  const chosen: Part[] = [];
  for (let step = best.at(-1)!.last; step; step = step.before.last) chosen.push(step.part);
  return chosen.reverse();
}

/** The non-overlapping parts that cover the most bytes, by offset. A tie goes to the higher sums of `tieBreakers`. */
export function widestDisjoint<Part extends { readonly extent: Extent }>(
  parts: readonly Part[],
  tieBreakers: (part: Part) => readonly [first: number, second: number],
): Part[] {
  return bestDisjoint(parts, {
    empty: { bytes: 0, first: 0, second: 0 },
    add: (score, part) => {
      const [first, second] = tieBreakers(part);
      const bytes = score.bytes + part.extent.end - part.extent.start;
      return { bytes, first: score.first + first, second: score.second + second };
    },
    isBetter: (one, other) => (one.bytes - other.bytes || one.first - other.first || one.second - other.second) > 0,
  });
}

/** The size of the places together, with each byte counted once. */
export function bytesInAny(extents: readonly Extent[]): number {
  let [bytes, reached] = [0, 0];
  for (const { start, end } of extents.toSorted((one, other) => one.start - other.start)) {
    bytes += Math.max(0, end - Math.max(start, reached));
    reached = Math.max(reached, end);
  }
  return bytes;
}
