function padded(number: number, digits = 2): string {
  return String(number).padStart(digits, '0');
}

/** As `toISOString` for the years 0 to 9999, which would load most of a megabyte of time zone code. */
export function isoTime(time: Date): string {
  const day = `${padded(time.getUTCFullYear(), 4)}-${padded(time.getUTCMonth() + 1)}-${padded(time.getUTCDate())}`;
  const clock = `${padded(time.getUTCHours())}:${padded(time.getUTCMinutes())}:${padded(time.getUTCSeconds())}`;
  return `${day}T${clock}.${padded(time.getUTCMilliseconds(), 3)}Z`;
}
