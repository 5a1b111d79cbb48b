import type { Extent } from '../../regions/cover.js';
import { SECOND } from '../output/clock.js';
import { cachesFor, type Cache } from './cache-size.js';
import type { OffsetGrid } from './count/offset-map.js';
import { parentOf } from './count/cover.js';
import type { FileCounts } from './count/files.js';
import type { RangeTotals } from './count/range-totals.js';
import { amountOf, type Measure, type Total } from './measures.js';

/** A mark follows the last record by about a millisecond, which must not count as missing data. */
const MARK_DELAY = SECOND / 100;

/** A range or a file. A number that is not known is NaN. */
export interface Spot {
  readonly name: string;
  readonly device: string | undefined;
  readonly start: number;
  readonly length: number;
  /** In the order of COUNTERS. */
  readonly sums: readonly number[];
  readonly amount: number;
  /** Whether it was counted for all of its ranking's time. */
  readonly isComplete: boolean;
}

export interface Ranking {
  readonly from: number;
  readonly to: number;
  readonly measure: Measure;
  /** The busiest first. */
  readonly spots: readonly Spot[];
  readonly total: number;
  /** Whether its values end before the source does. */
  readonly endsEarly: boolean;
}

/** The ranges of one device or region. */
export interface Ranges extends Ranking {
  readonly name: string;
  readonly extent: Extent;
  readonly caches: readonly Cache[];
  readonly grid: OffsetGrid | undefined;
  readonly leftOut: readonly string[];
  /** The areas' share of the bytes that wider regions counted. NaN without wider regions. */
  readonly seenShare: number;
  /** Whether its areas replaced earlier ones with other boundaries. */
  readonly isSuccessor: boolean;
}

export interface Findings {
  readonly host: string;
  /** The one that was asked for. */
  readonly measure: Measure;
  /** The busiest first, and those of one name by time. */
  readonly devices: readonly Ranges[];
  readonly files: Ranking | undefined;
  readonly notes: readonly string[];
}

type Identity = Pick<Spot, 'name' | 'device' | 'start' | 'length'>;

function rankingOf<Each extends Total>(
  totals: readonly Each[],
  { from, to, measure }: Pick<Ranking, 'from' | 'to' | 'measure'>,
  end: number,
  identify: (total: Each) => Identity,
): Ranking {
  const spots = totals.map((total): Spot => {
    const { name, device, start, length } = identify(total);
    const sums = total.observed > 0 ? total.sums : total.sums.map(() => NaN);
    return {
      name,
      device,
      start,
      length,
      sums,
      amount: amountOf(measure, sums),
      isComplete: total.observed === to - from,
    };
  });
  // The sort is stable, so equals stay in order of offset or name.
  const key = ({ amount }: Spot): number => (Number.isNaN(amount) ? -1 : amount);
  spots.sort((one, other) => key(other) - key(one));
  const total = spots.reduce((sum, { amount }) => sum + (amount || 0), 0);
  return { from, to, measure, spots, total, endsEarly: end - to > MARK_DELAY };
}

function rangesOf(rangeTotals: RangeTotals, isSuccessor: boolean, lastTime: number): Ranges {
  const { name, ranges, seen } = rangeTotals;
  const device = parentOf(parentOf(ranges[0]!.name));
  const ranking = rankingOf(ranges, rangeTotals, lastTime, ({ name, start, end }) => ({
    name,
    device,
    start,
    length: end - start,
  }));
  return {
    ...ranking,
    name,
    extent: { start: ranges[0]!.start, end: ranges.at(-1)!.end },
    caches: cachesFor(ranking.spots.map(({ start, length, amount }) => ({ start, end: start + length, amount }))),
    grid: rangeTotals.map?.grid(rangeTotals.to),
    leftOut: [...rangeTotals.leftOut],
    seenShare: seen.wider > 0 ? Math.min(1, seen.inside / seen.wider) : NaN,
    isSuccessor,
  };
}

/** `end` is the time of the last sample. */
export function rankDevices(allTotals: readonly RangeTotals[], measure: Measure, end: number): Ranges[] {
  const latest = new Map(allTotals.map((rangeTotals) => [rangeTotals.name, rangeTotals]));
  const totals = new Map<string, number>();
  const devices = allTotals.map((rangeTotals) => {
    const ranges = rangesOf(
      rangeTotals,
      totals.has(rangeTotals.name),
      latest.get(rangeTotals.name) === rangeTotals ? end : rangeTotals.to,
    );
    totals.set(ranges.name, (totals.get(ranges.name) ?? 0) + (ranges.measure === measure ? ranges.total : 0));
    return ranges;
  });
  return devices.sort(
    (one, other) =>
      totals.get(other.name)! - totals.get(one.name)! || Number(one.name > other.name) - Number(one.name < other.name),
  );
}

export function rankFiles({ files, from, to }: FileCounts, measure: Measure, end: number): Ranking | undefined {
  if (Number.isNaN(from)) return undefined;
  const lacksMeasure = files.every(({ sums, observed }) => observed === 0 || Number.isNaN(amountOf(measure, sums)));
  const byName = files.toSorted((one, other) => (one.name < other.name ? -1 : 1));
  return rankingOf(byName, { from, to, measure: lacksMeasure ? 'requests' : measure }, end, (file) => file);
}
