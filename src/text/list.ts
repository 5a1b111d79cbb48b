/** The first few items, and how many were left out. */
export function shortList(items: readonly string[], separator = ', ', most = 5): string {
  const rest = items.length - most;
  return items.slice(0, most).join(separator) + (rest > 0 ? ` and ${rest} more` : '');
}
