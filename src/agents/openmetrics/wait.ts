/** Whether `work` ended in time. It goes on either way. */
export async function endsWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const alarm = new Promise<false>((resolve) => (timer = setTimeout(resolve, Math.max(0, milliseconds), false)));
  try {
    return await Promise.race([work.then(() => true), alarm]);
  } finally {
    clearTimeout(timer);
  }
}
