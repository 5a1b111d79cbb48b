/** The time and the metrics that an archive covers. Times are in microseconds. */
export interface ArchiveSpan {
  readonly first: number;
  readonly last: number;
  readonly catalog: { has(metric: string): boolean };
}

/** The part of the requested time that is read from one archive. */
export interface ArchiveSlice<Archive> {
  readonly archive: Archive;
  /** For each metric, the time before which another archive gives it. Infinity where this one never does. */
  readonly starts: readonly number[];
  /** The time of the gap after it. Undefined if no archive follows. */
  readonly gap?: number;
}

// libpcp puts its mark between two archives this many microseconds after the first ends.
const GAP_DELAY = 1000;

/** Where archives overlap, a metric comes from the one that began first, so that nothing counts twice. */
export function slicesOf<Archive extends ArchiveSpan>(
  archives: readonly Archive[],
  metrics: readonly string[],
): ArchiveSlice<Archive>[] {
  const covered = metrics.map(() => -Infinity);
  const slices = archives.map((archive) => {
    const starts = metrics.map((metric, position) => {
      const start = covered[position]!;
      if (!archive.catalog.has(metric) || archive.last <= start) return Infinity;
      covered[position] = archive.last;
      return start;
    });
    return { archive, starts };
  });
  return slices
    .filter(({ starts }) => starts.some((start) => start < Infinity))
    .map(({ archive, starts }) => {
      // An overlapping archive with other metrics does not follow this one, so it causes no gap.
      const next = slices.find((other) => {
        const takesOver = other.starts.some(
          (start, position) => start === archive.last && starts[position]! < Infinity,
        );
        return other.archive !== archive && (takesOver || other.archive.first > archive.last);
      });
      const gap = next && Math.min(archive.last + GAP_DELAY, Math.max(archive.last, next.archive.first));
      return { archive, starts, gap };
    });
}
