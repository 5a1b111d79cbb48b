/**
 * The stock agent's names in the order of their numbers, with those of the `present` series spelt as we spell them.
 * PCP 6.0 reads a label's `\\` as one backslash, as we do, and PCP 6.3 keeps both.
 */
export function withOurBackslashes(stockNames: readonly string[], present: readonly string[]): readonly string[] {
  if (!stockNames.some((name) => name.includes('\\\\'))) return stockNames;
  const isPresent = new Set(present);
  const numbers = new Map(stockNames.map((name, number) => [name, number]));
  const respelt = [...stockNames];
  for (const name of isPresent) {
    const doubled = name.replaceAll('\\', '\\\\');
    const [number, numberBeforeUpgrade] = [numbers.get(doubled), numbers.get(name)];
    if (number === undefined || isPresent.has(doubled) || number < (numberBeforeUpgrade ?? -1)) continue;
    respelt[number] = name;
    if (numberBeforeUpgrade !== undefined) respelt[numberBeforeUpgrade] = doubled;
  }
  return respelt;
}
