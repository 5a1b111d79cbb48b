const UNITS = 'KMGTP';

/** A size as multipath prints it, such as "8.0M" or "100G". */
export function roundedSize(sectors: bigint): string {
  // Single precision and ties to even, or the last digit would at times differ from that of the C program.
  let size = Math.fround(Number(sectors / 2n));
  let unit = 0;
  for (; size >= 1024 && unit < UNITS.length - 1; unit++) size /= 1024;
  const decimals = size < 10 ? 1 : 0;
  const steps = size * 10 ** decimals;
  const rounded = steps % 2 === 0.5 ? Math.floor(steps) : Math.round(steps);
  return `${(rounded / 10 ** decimals).toFixed(decimals)}${UNITS[unit]}`;
}
