/** Gives an error of libpcp's on one line, after `what` it stopped. */
export function explained<Value>(what: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    // libpcp points at a mistake in a time with a second and a third line.
    const reason = (error as Error).message
      .trim()
      .replace(/^.*\^ --\s*/s, '')
      .replace(/\s*\n\s*/g, ' ');
    throw new Error(`${what}: ${reason}`, { cause: error });
  }
}
