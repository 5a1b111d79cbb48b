import type { Series } from './series.js';
import { differences, LinearFits, mean, median } from './statistics.js';
import type { Trims } from './trims.js';

const FEWEST_TEETH = 3;
const LEAST_UNEVENNESS = 0.002;
/** A trim that is further than this share from the usual depth came with a copy or a clean-up. */
const MOST_VARIATION = 0.35;

/** The rise from one trim to the next, as a line between two indexes. */
interface Tooth {
  readonly first: number;
  readonly last: number;
  readonly startDay: number;
  readonly floor: number;
  readonly top: number;
  /** What the line gains in a whole period, and the standard error of that. */
  readonly rise: number;
  readonly riseError: number;
  /** How far the usage typically lies from the line. */
  readonly scatter: number;
}

interface TrimmedTooth extends Tooth {
  /** What the trim at its end freed. */
  readonly depth: number;
}

function teethOf({ days, used }: Series, { falls, everyDays }: Trims, noise: number): Tooth[] {
  const lines = new LinearFits(days, used);
  return [0, ...falls.map(({ last }) => last)].map((first, index) => {
    const last = Math.max(first, falls[index]?.first ?? used.length - 1);
    const { intercept, slope, spread } = lines.fit(first, last);
    const at = (day: number): number => intercept + slope * day;
    const startDay = index === 0 ? days[last]! - everyDays : days[first]!;
    const squares = used.slice(first, last + 1).map((value, offset) => (value - at(days[first + offset]!)) ** 2);
    return {
      first,
      last,
      startDay,
      floor: at(startDay),
      top: at(days[last]!),
      rise: slope * everyDays,
      riseError: (everyDays * noise) / Math.sqrt(spread),
      scatter: Math.sqrt(mean(squares)),
    };
  });
}

function unevennessOf(values: readonly number[]): number {
  return median(differences(differences(values)).map(Math.abs));
}

/** How much deeper than usual each trim was. Depths that clearly grow or shrink keep their trend. */
function excessesOf(teeth: readonly TrimmedTooth[]): number[] {
  const [starts, depths] = [teeth.map(({ startDay }) => startDay), teeth.map(({ depth }) => depth)];
  const { intercept, slope, spread, count } = new LinearFits(starts, depths).fit(0, teeth.length - 1);
  const errors = depths.map((depth, index) => depth - intercept - slope * starts[index]!);
  const variance = (mean(errors.map((error) => error ** 2)) * count) / (count - 2);
  const usual = mean(depths);
  return count > 4 && slope ** 2 * spread > 16 * variance ? errors : depths.map((depth) => depth - usual);
}

/**
 * The series as if each trim had freed the usual amount, and by how much they typically missed that. What a trim frees
 * does not last, so a busy day says nothing of the growth. Undefined unless the tops vary more than the floors.
 */
export function withEvenTeeth(
  series: Series,
  trims: Trims,
  noise: number,
): { series: Series; variation: number } | undefined {
  const [{ days }, { everyDays }] = [series, trims];
  const teeth = teethOf(series, trims, noise);
  const straight = teeth
    .slice(0, -1)
    .map((tooth, index): TrimmedTooth => ({ ...tooth, depth: tooth.top - teeth[index + 1]!.floor }))
    .filter(({ last, startDay }) => Math.abs((days[last]! - startDay) / everyDays - 1) < 0.2)
    .filter(({ scatter, depth }) => scatter < 1.5 * noise + 0.03 * depth);
  const usualDepth = median(straight.map(({ depth }) => depth));
  const usual = straight.filter(({ depth }) => Math.abs(depth / usualDepth - 1) < MOST_VARIATION);
  if (usual.length < FEWEST_TEETH || straight.length < 0.6 * trims.falls.length) return undefined;
  const floors = unevennessOf(straight.map(({ floor }) => floor));
  const tops = unevennessOf(straight.map(({ top }) => top));
  if (tops < Math.max(LEAST_UNEVENNESS, 2 * floors, 2 * straight.at(-1)!.riseError)) return undefined;

  const used = [...series.used];
  const lower = ({ first, last, startDay }: Tooth, excess: number): void => {
    for (let index = first; index <= last; index++) used[index]! -= (excess * (days[index]! - startDay)) / everyDays;
  };
  const excesses = excessesOf(usual);
  usual.forEach((tooth, index) => lower(tooth, excesses[index]!));
  // The latest tooth has no trim yet. It is compared with the one before, and left as it is if it may be a surge.
  const latest = teeth.at(-1)!;
  const excess = latest.rise - usual.at(-1)!.rise + excesses.at(-1)!;
  const variation = Math.sqrt(mean(excesses.map((each) => each ** 2)));
  const expected = Math.hypot(variation, latest.riseError);
  if (Math.abs(excess) < 3 * expected) lower(latest, excess * (variation / expected) ** 2);
  return { series: { ...series, used }, variation };
}
