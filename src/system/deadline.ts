export const LATE: unique symbol = Symbol('late');

/** What `work` gives, or LATE if it takes longer. The work itself goes on. */
export async function within<Value>(milliseconds: number, work: Promise<Value>): Promise<Value | typeof LATE> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<typeof LATE>((resolve) => {
    timer = setTimeout(resolve, Math.max(0, milliseconds), LATE);
  });
  try {
    return await Promise.race([work, timeout]);
  } finally {
    clearTimeout(timer);
  }
}

/** Whether `work` ended in time. It goes on either way. */
export async function endsWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return (await within(milliseconds, work)) !== LATE;
}
