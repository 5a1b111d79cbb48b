/** Below this, a bare number before a comma and a digit is more likely 1,5 days than a percent. */
const LEAST_PERCENT = 50;

/** The items of a list of limits. Throws where a comma may be a decimal one, as in 97,5% or 1,5d. */
export function splitLimits(option: string, list: string): string[] {
  const typed = list.split(',');
  const items = typed.map((item) => item.trim());
  items.forEach((item, index) => {
    const whole = /(?:^|=)\s*(\d+)$/.exec(item)?.[1];
    const [, digits, unit] = /^(\d+)\s*(%?|[a-z]+)$/i.exec(items[index + 1] ?? '') ?? [];
    if (whole === undefined || digits === undefined) return;
    // A space after the comma marks a list, unless a single digit follows, which is more likely a typing error.
    if (digits.length > 1 && /^\s/.test(typed[index + 1]!)) return;
    const isTime = /^[a-z]/i.test(unit!);
    if (isTime && Number(whole) >= (digits.length === 1 ? LEAST_PERCENT : 10)) return;
    const meant = `${whole}.${digits}${unit}${isTime ? `, or ${whole}%,${digits}${unit} for two limits` : ''}`;
    throw new Error(`--${option} has "${list}", whose comma may be a decimal one: write ${meant}`);
  });
  return items;
}
