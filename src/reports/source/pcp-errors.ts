/** Runs `work`, and rethrows libpcp's error on one line, with `what` before it. */
export function withErrorContext<Value>(what: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    // libpcp reports a mistake in a time on three lines, with a caret under it.
    const reason = (error as Error).message
      .trim()
      .replace(/^.*\^ --\s*/s, '')
      .replace(/\s*\n\s*/g, ' ');
    throw new Error(`${what}: ${reason}`, { cause: error });
  }
}
