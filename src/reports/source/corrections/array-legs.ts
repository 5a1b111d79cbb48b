// Some kernels, such as Linux 6.12, count each request of a raid target twice: in device-mapper and in md.

/** An array that seems to have moved this many times what its legs allow has counted twice. */
const EXCESS = 1.25;

interface Moved {
  readonly requests: number;
  readonly kib: number;
}

export interface Traffic {
  readonly reads: Moved;
  readonly writes: Moved;
}

function sumOf(amounts: readonly number[]): number {
  return amounts.reduce((sum, amount) => sum + amount, 0);
}

/** The most that an array can have written, in KiB, where its legs have written this. */
function mostWritten(level: string, legs: readonly number[]): number {
  if (level === 'raid1') return Math.max(...legs);
  if (level.startsWith('raid10')) return sumOf(legs) / 2;
  return /^raid[456]/.test(level) ? (sumOf(legs) * (legs.length - 1)) / legs.length : sumOf(legs);
}

function exceeds({ kib, requests }: Moved, most: number): boolean {
  return most > 0 && kib - kib / requests > EXCESS * most;
}

/** Whether the legs show that the array was counted twice. The traffic of a rebuild or a scrub can hide that. */
export function exceedsLegs(level: string, own: Traffic, legs: readonly Traffic[]): boolean {
  const [reads, writes] = [legs.map((leg) => leg.reads.kib), legs.map((leg) => leg.writes.kib)];
  return exceeds(own.reads, sumOf(reads)) || exceeds(own.writes, mostWritten(level, writes));
}
