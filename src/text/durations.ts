const UNITS = [
  ['s', 1_000_000_000n],
  ['ms', 1_000_000n],
  ['us', 1_000n],
  ['ns', 1n],
] as const;

/** In the largest unit that is exact, as dmstats spells a bound: 0s, 10us, 1500ms. */
export function formatDuration(nanoseconds: bigint): string {
  const [unit, size] = UNITS.find(([, each]) => nanoseconds % each === 0n)!;
  return `${nanoseconds / size}${unit}`;
}

/** In nanoseconds, or undefined unless the text is a whole number and a unit. */
export function parseDuration(text: string): bigint | undefined {
  const [, count, unit] = /^(\d{1,20}) ?([a-z]+)$/.exec(text) ?? [];
  const size = UNITS.find(([name]) => name === unit)?.[1];
  return size === undefined ? undefined : BigInt(count!) * size;
}
