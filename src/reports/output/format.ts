export const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];
/** What a table shows for a missing value. */
export const NONE = '-';
const MOST_NAMED = 3;

/** The index in BYTE_UNITS of the unit that suits this size. */
export function byteUnitOf(bytes: number): number {
  return Math.min(Math.floor(Math.log2(Math.max(1, Math.abs(bytes))) / 10), BYTE_UNITS.length - 1);
}

export function bytesText(bytes: number | undefined): string {
  if (bytes === undefined) return NONE;
  const power = byteUnitOf(bytes);
  return `${power === 0 ? Math.round(bytes) : (bytes / 1024 ** power).toFixed(1)} ${BYTE_UNITS[power]}`;
}

/** Rounded down, so that 100% is only said of what is full or done. */
export function percentText(percent: number): string {
  return `${(Math.floor(percent * 10 + 1e-9) / 10).toFixed(1)}%`;
}

export function durationText(seconds: number): string {
  if (seconds < 120) return `${Math.floor(seconds)} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** The first few, and how many more there are. */
export function firstFew(parts: readonly string[]): string[] {
  const more = parts.length - MOST_NAMED;
  return more > 0 ? [...parts.slice(0, MOST_NAMED), `and ${more} more`] : [...parts];
}

/** `firstFew` with commas between. */
export function listed(names: Iterable<string>): string {
  return firstFew([...names]).join(', ');
}
