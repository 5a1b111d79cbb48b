/** As printf's %.Nf, for a number that is not negative. toFixed alone rounds an exact half up, and not to even. */
export function decimal(value: number, digits: number): string {
  const text = value.toFixed(digits);
  const isHalf = (value * 2 ** (digits + 1)) % 2 === 1;
  const last = Number(text.at(-1));
  return isHalf && last % 2 === 1 ? text.slice(0, -1) + (last - 1) : text;
}
