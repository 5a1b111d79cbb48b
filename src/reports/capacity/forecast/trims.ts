import { peersOf, type Jump } from './jumps.js';
import type { Series } from './series.js';
import { differences, median } from './statistics.js';

/** systemd starts fstrim up to 100 minutes late. */
const LATENESS_DAYS = 0.08;
const USUAL_PERIOD_DAYS = [1, 2, 3, 7];

/** Decreases in usage that recur, as from a scheduled fstrim. */
export interface Trims {
  readonly falls: readonly Jump[];
  readonly everyDays: number;
  /** The index at which the last one ended. */
  readonly last: number;
  readonly isRegular: boolean;
  readonly haveStopped: boolean;
}

export function isWholeDays(days: number): boolean {
  return days > 0.5 && Math.abs(days - Math.round(days)) < 1.5 * LATENESS_DAYS;
}

/** Two decreases at any other distance are more likely separate clean-ups than a schedule. */
export function isUsualPeriod(days: number): boolean {
  return isWholeDays(days) && USUAL_PERIOD_DAYS.includes(Math.round(days));
}

export function trimsOf(
  { days, slots, used, slotsPerDay }: Series,
  jumps: readonly Jump[],
  noise: number,
): Trims | undefined {
  const decreases = jumps.filter(({ first, last, size }) => size < 0 && used[last]! - used[first]! < size / 4);
  for (const decrease of decreases.toSorted((one, other) => one.size - other.size).slice(0, 4)) {
    const peers = peersOf(decrease, decreases);
    const waits = differences(peers.map(({ last }) => days[last]!));
    if (
      peers.length < 2 ||
      (peers.length === 2 && !(isUsualPeriod(waits[0]!) && days[peers[0]!.last]! - days[0]! < 1.1 * waits[0]!))
    )
      continue;
    const typical = median(peers.map(({ size }) => size));
    const falls = decreases.filter(({ size }) => size / typical > 0.3);
    const { first, last } = falls.at(-1)!;
    const everyDays = median(waits);
    const isRegular = waits.filter((wait) => Math.abs(wait / everyDays - 1) < 0.15).length >= 0.6 * waits.length;
    // Counted in slots with samples, so that a gap is not taken for a time without trims.
    const longest = Math.max(...differences(peers.map((peer) => peer.last)));
    const timeoutSlots = (isRegular ? 1 : 2) * longest + LATENESS_DAYS * slotsPerDay;
    const hasGap = -slots[last]! > 1.02 * (slots.length - last);
    const mayBeHidden = hasGap && used.at(-1)! < used[first]! - typical / 2;
    // Noise can hide a trim, so usage that has risen past the trend of the peaks also shows that trims have stopped.
    const trend = median(
      differences(peers.map((peer) => used[peer.first]!)).map((growth, index) => growth / waits[index]!),
    );
    const excess = median(used.slice(-3)) - used[first]! + trend * days[first]!;
    const hasOverrun =
      isRegular &&
      peers.length > 3 &&
      -days[last]! > everyDays + LATENESS_DAYS &&
      !hasGap &&
      excess > Math.max(-typical / 8, 3 * noise);
    const isOverdue = slots.length - 1 - last > timeoutSlots && !mayBeHidden;
    // A slow decrease is the downward half of a cycle, and not a trim.
    const isQuick = last - first <= Math.max(2, (everyDays * slotsPerDay) / 5);
    // Without trims, what the last one freed fills up again. If it has not, the falls were the ends of peaks.
    const hasRefilled = Math.max(...used.slice(last)) - used[last]! > -0.6 * typical;
    return { falls, everyDays, last, isRegular, haveStopped: isQuick && hasRefilled && (isOverdue || hasOverrun) };
  }
  return undefined;
}
