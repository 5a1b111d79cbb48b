export const DAY_SECONDS = 86_400;

const UNITS: readonly (readonly [spellings: RegExp, seconds: number])[] = [
  [/^(us|usecs?|microseconds?)$/, 1e-6],
  [/^(ms|msecs?|milliseconds?)$/, 1e-3],
  [/^(|s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, DAY_SECONDS],
  [/^(w|wks?|weeks?)$/, 7 * DAY_SECONDS],
  [/^(mo|mos|mons?|months?)$/, 30 * DAY_SECONDS],
  [/^(y|yrs?|years?)$/, 365 * DAY_SECONDS],
];

/** The seconds in a span such as 90, 1.5h, 4W or "1 hour 30 min". Undefined for any other text. */
export function parseSeconds(text: string): number | undefined {
  const span = text.trim().toLowerCase();
  let [seconds, length] = [0, 0];
  // Only the last number may lack a unit, or 10.09.2026 would be ten seconds.
  for (const [part, number, unit = ''] of span.matchAll(/(\d+(?:\.\d*)?|\.\d+)(?:\s*([a-z]+)\s*|$)/gy)) {
    seconds += Number(number) * (UNITS.find(([spellings]) => spellings.test(unit))?.[1] ?? NaN);
    length += part.length;
  }
  return length > 0 && length === span.length && Number.isFinite(seconds) ? seconds : undefined;
}
